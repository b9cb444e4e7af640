from pathlib import Path

import numpy as np
import pytest
from conftest import curated

import workbench
from workbench import InputError
from workbench.design.cases import load_case
from workbench.design.experiments import next_experiments
from workbench.design.optimizing import optimize
from workbench.design.problems import load_problem
from workbench.design.rating import rate
from workbench.design.sqsd import penalised_sqsd, sqsd


def solved(name, **changes):
    problem = load_problem(name, changes)
    return optimize(workbench.load(problem.model), problem)


def rated(name, **changes):
    return rate(load_case(name, {key.replace("__", "."): value for key, value in changes.items()}), workbench.load)


@pytest.mark.parametrize(
    ("limits", "priority", "first"), [("300:3000", "friction", "W02"), ("300:2000", "heat", "W03")]
)
def test_the_papers_choices_follow_from_geometry_alone(command, limits, priority, first):
    coils = curated("wire-coil-geometry")[::-1]
    disguise = dict(zip(coils["coil"], ["W01", "<b>", "=1+1", "$x$"], strict=True))
    coils.assign(name=coils["coil"].map(disguise))[["name", "d", "p", "e"]].to_csv("coils.csv", index=False)
    rows = command("select", "--re", limits, "--priority", priority, "--candidates", "coils.csv", "--json").json
    assert (rows[0]["name"], rows[0]["verdict"]) == (disguise[first], "recommended")
    assert (rows[-1]["name"], rows[-1]["verdict"]) == (disguise["W04"], "rejected") and "abrupt" in rows[-1]["reason"]
    assert Path("results/select/friction.png").is_file() and Path("results/select/tsp-map.svg").is_file()


def test_a_search_from_flow_rates_keeps_to_the_friction_limit(command):
    done = command(
        "select", "--flow", "5:50kg/h", "--diameter", "7mm", "--temperature", "15:40C", "--max-f-ratio", 5, "--json"
    )
    assert done.json[0]["verdict"] == "recommended"
    assert all(row["f_ratio"] <= 5 for row in done.json if row["verdict"] != "rejected")
    assert command("select", "--re", "3000:300").refused("reversed")


def test_the_tape_problem():
    result = solved("helical-tape")
    P, H, W, y, D, delta = result["inputs"].values()
    assert min(P / H - 0.75, W / y - 0.75, y / delta - 4, D - H - 2, y - 3, 60 - D, delta - 0.4) >= -1e-9
    assert result["value"] >= workbench.load("tape-design").predict(P=360, H=58, W=54, y=3, D=60, delta=0.4)["tef"]
    assert result["low"] < result["value"] < result["high"] and "thin evidence" in str(result["warnings"])


@pytest.mark.parametrize(("method", "tolerance"), [("evolution", 1e-4), ("sqsd", 1e-3), ("optuna", 0.02)])
def test_every_method_finds_a_derived_optimum(method, tolerance):
    # In laminar flow f = 64/Re, so the highest Re with f >= 0.05 is 1280.
    result = solved(
        "pipe", maximize="Re", bounds={"Re": "100:2000"}, constraints=["f_darcy >= 0.05"], method=method, trials=40
    )
    assert result["value"] == pytest.approx(1280, rel=tolerance) and result["value"] <= 1280 + 1e-6


def test_support_bounds_the_search_unless_lifted():
    options = {"minimize": "f_darcy", "bounds": {"Re": "2e4:1e6", "p_d": 0.9, "e_d": 0.04}}
    assert solved("corrugated", **options)["inputs"]["Re"] == pytest.approx(90_000)
    assert solved("corrugated", extrapolate=True, **options)["support"] == "extrapolation"


def test_the_cautious_optimum_has_the_best_worst_case():
    options = {"maximize": "tef", "bounds": {"Re": 1000, "p_d": "0.3:2"}}
    bold, cautious = solved("wire-coil", **options), solved("wire-coil", cautious=True, **options)
    assert cautious["low"] >= bold["low"] - 1e-6 and cautious["value"] <= bold["value"] + 1e-6


def test_no_design_on_the_front_is_dominated():
    front = solved("twisted-tape", front=True, bounds={"Re": 2e4})["front"]
    assert len(front) > 5 and (np.diff([[row["Nu_ratio"], row["f_ratio"]] for row in front], axis=0) > 0).all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"constraints": ["f_ratio <= 0.5"]}, "empty.*f_ratio <= 0.5"),
        ({"bounds": {"p_d": "2:1"}}, "reversed"),
        ({"constraints": ["z < 1"]}, "'z'"),
    ],
)
def test_a_bad_problem_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        solved("wire-coil", maximize="tef", **changes)


@pytest.mark.parametrize(
    ("objective", "constraints", "minimum"),
    [
        (lambda x, y: x * x + y * y, lambda x, y: [1 - x - y], (0.5, 0.5)),
        (lambda x, y: x + y, lambda x, y: [x * x + y * y - 2], (-1, -1)),
        (lambda x, y: (x - 2) ** 2 + (y - 1) ** 2, lambda x, y: [x * x - y, x + y - 2], (1, 1)),
    ],
)
def test_sqsd_on_known_constrained_minima(objective, constraints, minimum):
    found = penalised_sqsd(
        lambda points: (objective(*points.T), np.array(constraints(*points.T)).T), np.array([2.0, -1.0]), 1.0
    )
    assert found == pytest.approx(minimum, abs=2e-3)


def test_sqsd_cuts_a_long_step_to_the_limit():
    visited = []
    sqsd(lambda x: (visited.append(x) or float(x @ x), 2 * x), np.array([30.0, 40.0]), 2.0)
    assert (
        np.linalg.norm(np.diff(visited, axis=0), axis=1).max() == pytest.approx(2) and np.abs(visited[-1]).max() < 1e-6
    )


@pytest.mark.xdist_group("receiver")
@pytest.mark.parametrize("row", list(curated("receiver-temperatures").itertuples()), ids=lambda row: str(row.Re))
def test_receiver_temperatures_of_table_4_9(row):
    tape = rated("air-receiver", flow__Re=row.Re)
    found = [tube[key] for key in ("T_out", "T_wall") for tube in (tape["plain"], tape)]
    assert found == pytest.approx([row.T_out_plain, row.T_out_tape, row.T_wall_plain, row.T_wall_tape], abs=1)
    assert tape["energy_balance_percent"] < 0.1


def test_the_thirteen_helical_coils():
    rows = curated("helical-coils").query("case != 'S'")
    found = [
        rated(
            "tapered-coil",
            coil__base_radius=row.R_base / 1000,
            coil__contraction=row.contraction,
            coil__pitch=row.p / 1000,
        )
        for row in rows.itertuples()
    ]
    assert np.mean(abs([result["dp"] for result in found] / rows["dp"] - 1)) < 0.03
    assert [result["heat_rate"] for result in found] == pytest.approx(list(rows["Q"]), rel=0.05)
    assert all(
        result["heat_rate"] + result["heat_loss"] == pytest.approx(1000 * np.pi * 0.015 * 17) for result in found
    )
    assert found[0]["plain"]["dp"] == pytest.approx(335, abs=1)  # Hagen-Poiseuille


def test_the_riser_balances_its_energy(command):
    found = command("rate", "wire-coil-riser", "--json").json
    assert found["T_out"] - 298.15 == pytest.approx(800 * 0.12 * 1.9 / (16 / 3600 * 4179.8), rel=1e-3)
    assert found["T_wall"] < found["plain"]["T_wall"] and found["dp"] > found["plain"]["dp"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("fluid.name=treacle", "treacle"),
        ("heat.flux=20000", "boil"),
        ("flow.inlet_temperature=-5C", "freeze"),
        ("tube.length=-1", "tube.length"),
    ],
)
def test_a_bad_case_is_named(command, change, cause):
    assert command("rate", "wire-coil-riser", change).refused(cause)


def test_the_next_experiment_fills_the_widest_gap():
    rows = {"Re": np.tile([1e3, 1e4, 3e4], 4), "p_d": np.repeat([1, 1.2, 1.4, 14], 3)}
    rows["Nu"] = rows["Re"] ** 0.7 * rows["p_d"] ** -0.3
    first, second = next_experiments(workbench.fit(rows, "Nu", models="power").model, {}, 2)
    assert (
        first["p_d"] == pytest.approx((1.4 * 14) ** 0.5, rel=0.15)
        and first["narrowing_percent"] > second["narrowing_percent"]
    )


def test_bounds_and_constraints_take_dimensions():
    bounds = {"Re": 1000, "d": "7mm", "p": "5:10mm", "e": "0.7mm"}
    assert solved("wire-coil", minimize="p_d", bounds=bounds, constraints=["p/d >= 1"])["value"] == pytest.approx(1)
