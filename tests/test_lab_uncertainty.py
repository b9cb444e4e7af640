"""u_Nu against the scatter of a Monte Carlo run, for each rig."""

import numpy as np
import pandas as pd
import pytest
from made_up_rigs import OUTER, STEEL, D, L, exchanger, frame, heated, noisy, steam_heated

import workbench

FLOW, KELVIN = 0.005, 0.05
HEADERS = {
    **{"m": "mass_flow (kg/s)", "ma": "mass_flow_annulus (kg/s)", "V": "voltage (V)", "I": "current (A)", "x": "x (m)"},
    **{
        "Ti": "T_in (°C)",
        "To": "T_out (°C)",
        "Tw": "T_wall (°C)",
        "Tai": "T_in_annulus (°C)",
        "Tao": "T_out_annulus (°C)",
    },
}
HEATER, STREAMS = ["m", "Ti", "To", "Tw", "V", "I"], ["m", "ma", "Ti", "To", "Tai", "Tao"]
DROP = 3000 * np.log(OUTER / D) / (2 * np.pi * STEEL * L)
STEEL_WALL = {"d_outer": "19mm", "k_wall": "16W/mK"}


def reduce(readings, with_errors=False, **options):
    sheet = readings.rename(columns=HEADERS)
    meters = [HEADERS[name].split()[0] for name in readings.columns.intersection(["m", "ma", "V", "I"])]
    errors = dict.fromkeys(meters, f"{100 * FLOW}%") | {"temperatures": f"{KELVIN}K"}
    return workbench.reduce(sheet, d="16mm", L="1.5m", error=errors if with_errors else None, **options)


@pytest.mark.parametrize(
    ("row", "columns", "options", "result"),
    [
        (heated(0.1), HEATER, {}, "Nu"),
        (heated(0.1), HEATER, {"heat": "heater"}, "Nu"),
        (heated(0.1) | {"x": 1.2}, [*HEATER, "x"], {}, "Nu"),
        (heated(0.2) | {"Tw": heated(0.2)["Tw"] + DROP}, HEATER, STEEL_WALL, "Nu"),
        (steam_heated(0.004), HEATER[:4], {"fluid": "air", "rig": "wall"}, "Nu"),
        (exchanger(0.1), STREAMS, {"rig": "counterflow"}, "UA"),
        (exchanger(0.1, parallel=True), STREAMS, {"rig": "parallel-flow"}, "UA"),
    ],
    ids=["flux", "heater", "station", "outer wall", "wall", "counterflow", "parallel flow"],
)
def test_a_rows_uncertainty_is_its_scatter(row, columns, options, result):
    exact = frame([row])[columns]
    trials = reduce(noisy(pd.concat([exact] * 600, ignore_index=True), 1, FLOW, KELVIN), **options)
    assert reduce(exact, with_errors=True, **options)[f"u_{result}"][0] == pytest.approx(trials[result].std(), rel=0.1)


@pytest.mark.parametrize(
    ("rows", "columns", "options"),
    [
        (lambda: (heated(m) for m in np.geomspace(0.15, 0.8, 6)), HEATER, {}),
        (lambda: (exchanger(m) for m in np.geomspace(0.04, 0.3, 8)), STREAMS, {"wilson": True}),
        (lambda: (exchanger(m) for m in np.geomspace(0.04, 0.3, 8)), STREAMS, {"wilson": True, "exponent": 0.8}),
    ],
    ids=["small rises", "Wilson", "Wilson with a fixed exponent"],
)
def test_a_fit_to_all_rows_is_in_each_rows_uncertainty(rows, columns, options):
    exact = frame(rows())[columns]
    trials = [reduce(noisy(exact, seed, FLOW, KELVIN), **options)["Nu"] for seed in range(120)]
    ratios = reduce(exact, with_errors=True, **options)["u_Nu"] / np.std(trials, axis=0, ddof=1)
    assert ratios.mean() == pytest.approx(1, abs=0.15) and list(ratios) == pytest.approx([1] * len(ratios), abs=0.25)
