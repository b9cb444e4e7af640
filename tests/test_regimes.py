"""The `regimes` command and function."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from numpy.testing import assert_allclose
from rigs import published_limits

import workbench
from workbench import InputError

RIG = ROOT / "tests" / "rigs" / "late-transition.csv"  # synthetic: Re_cl is 1.5 and Re_ct 1.25 times the published
ROWS = pd.read_csv(RIG)
ONE_COIL = ROWS[ROWS["coil"] == "C1"]


@pytest.fixture(scope="module")
def late(tmp_path_factory):
    folder = tmp_path_factory.mktemp("late")
    return workbench.regimes(ROWS, "f_darcy", out=folder), folder


def test_the_late_rig(late):
    found, folder = late
    start, end = published_limits(found["p_d"], found["e_d"])
    assert list(found["geometry"]) == [f"C{number}" for number in range(1, 7)]
    assert_allclose(found["Re_cl"], 1.5 * start, rtol=0.08)
    assert_allclose(found["Re_ct"], 1.25 * end, rtol=0.15)
    assert_allclose(found[["Re_cl_published", "Re_ct_published"]].T, [start, end], rtol=1e-3)
    assert list(found["tsp_class"]) == ["intermediate"] * 4 + ["high", "intermediate"]
    assert found["note"].str.contains("times the published value").all()
    assert not found["note"].str.contains("contradicts").any()
    assert (folder / "regimes.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("target", "shift", "options"),
    [
        ("Re_cl", 1.5, {"models": "power"}),
        ("Re_cl", 1.5, {"refit": "wire-coil-re-cl"}),
        ("Re_ct", 1.25, {"refit": "wire-coil-re-ct"}),
    ],
)
def test_its_table_can_be_fitted(late, target, shift, options):
    result = workbench.fit(late[1] / "regimes.csv", target, **options)
    model = result.model
    assert result.cv_mape < 3
    geometry = {entry.name: {"p_d": 1.15, "e_d": 0.08}[entry.name] for entry in model.fits[0].inputs}
    published = dict(zip(("Re_cl", "Re_ct"), published_limits(1.15, 0.08), strict=True))
    assert model.predict(**geometry)[target] == pytest.approx(shift * published[target], rel=0.04)


def test_json_has_null_and_says_what_to_measure(command):
    ONE_COIL.query("Re < 2200")[["Re", "f_darcy"]].to_csv("short.csv", index=False)
    (found,) = command("regimes", "short.csv", "--target", "f_darcy", "--json").json
    assert found["Re_cl_low"] < 1.5 * published_limits(0.8, 0.075)[0] < found["Re_cl_high"]
    assert [found[key] for key in ("Re_ct", "Re_ct_low", "Re_ct_high")] == [None] * 3
    assert "turbulent points, above Re" in found["note"]
    assert Path("results/short-regimes/regimes.csv").is_file()


def test_a_jump_contradicts_the_intermediate_class():
    Re = ONE_COIL["Re"]
    found = workbench.regimes(ONE_COIL.assign(f_darcy=np.where(Re < 900, 90 / Re, 1.2 * Re**-0.2)), "f_darcy")
    assert "abrupt, which contradicts the intermediate TSP class" in found["note"][0]


@pytest.mark.parametrize(
    ("rows", "target"),
    [
        (ONE_COIL.assign(f=ONE_COIL["f_darcy"] / 4)[["Re", "f"]], "f"),
        (ONE_COIL.assign(dp=ONE_COIL["f_darcy"] * ONE_COIL["Re"] ** 2)[["Re", "dp"]], "dp"),
        (ONE_COIL.sample(frac=1, random_state=0), "f_darcy"),
    ],
    ids=["bare f", "pressure drop", "shuffled"],
)
def test_other_forms_of_one_curve(rows, target):
    (found,) = workbench.regimes(rows, target)["Re_cl"]
    assert found == pytest.approx(1.5 * published_limits(0.8, 0.075)[0], rel=0.04)


def test_a_smooth_tube_among_coils_needs_no_geometry():
    Re = ONE_COIL["Re"]
    smooth = pd.DataFrame({"coil": "plain", "Re": Re, "f_darcy": np.where(Re < 2300, 64 / Re, 0.3164 * Re**-0.25)})
    found = workbench.regimes(pd.concat([ONE_COIL, smooth]), "f_darcy").set_index("geometry")
    assert found.loc["plain", "Re_cl"] == pytest.approx(2300, rel=0.15)
    assert list(found["Re_cl_published"].isna()) == [False, True]


def test_group_none_makes_one_curve():
    assert list(workbench.regimes(ROWS.head(60), "f_darcy", group="none")["points"]) == [60]


def test_too_few_points_give_no_limit():
    found = workbench.regimes(ONE_COIL.iloc[::8], "f_darcy")
    assert found[["Re_cl", "Re_ct"]].isna().all(axis=None)
    assert "too few points" in found["note"][0]


@pytest.mark.parametrize(
    ("rows", "target", "options", "message"),
    [
        (ONE_COIL.rename(columns={"f_darcy": "Nu"}), "Nu", {}, "read from friction"),
        (ONE_COIL.rename(columns={"f_darcy": "f_ratio"}), "f_ratio", {}, "is a ratio"),
        (ONE_COIL.rename(columns={"Re": "x"}), "f_darcy", {}, "called Re"),
        (ONE_COIL, "f_darcy", {"family": "wirecoil"}, "wire-coil"),
        (ONE_COIL, "f_darcy", {"models": "power"}, "models"),
    ],
)
def test_refusals(rows, target, options, message):
    with pytest.raises(InputError, match=message):
        workbench.regimes(rows, target, **options)


def test_the_input_is_never_replaced(command):
    ONE_COIL.head(4).to_csv("regimes.csv", index=False)
    before = Path("regimes.csv").read_bytes()
    assert command("regimes", "regimes.csv", "--target", "f_darcy", "--out", ".").refused("replace the input")
    assert Path("regimes.csv").read_bytes() == before
