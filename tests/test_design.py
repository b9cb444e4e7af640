from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import curated

import workbench
from workbench import InputError
from workbench.design.sqsd import penalised_sqsd, sqsd
from workbench.physics import WIRE_COIL, Limits
from workbench.physics.limits import Shift
from workbench.runtime import Model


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
    result = workbench.optimize("helical-tape")
    P, H, W, y, D, delta = result["inputs"].values()
    assert min(P / H - 0.75, W / y - 0.75, y / delta - 4, D - H - 2, y - 3, 60 - D, delta - 0.4) >= -1e-9
    assert result["value"] >= workbench.load("tape-design").predict(P=360, H=58, W=54, y=3, D=60, delta=0.4)["tef"]
    assert result["low"] < result["value"] < result["high"] and "thin evidence" in str(result["warnings"])


@pytest.mark.parametrize(("method", "tolerance"), [("evolution", 1e-4), ("sqsd", 1e-3), ("optuna", 0.02)])
def test_every_method_finds_a_derived_optimum(method, tolerance):
    # In laminar flow f = 64/Re, so the highest Re with f >= 0.05 is 1280.
    result = workbench.optimize(
        "pipe", maximize="Re", bounds={"Re": "100:2000"}, constraints=["f_darcy >= 0.05"], method=method, trials=40
    )
    assert result["value"] == pytest.approx(1280, rel=tolerance) and result["value"] <= 1280 + 1e-6


def test_support_bounds_the_search_unless_lifted():
    options = {"minimize": "f_darcy", "bounds": {"Re": "2e4:1e6", "p_d": 0.9, "e_d": 0.04}}
    assert workbench.optimize("corrugated", **options)["inputs"]["Re"] == pytest.approx(90_000)
    assert workbench.optimize("corrugated", extrapolate=True, **options)["support"] == "extrapolation"


def test_the_cautious_optimum_has_the_best_worst_case():
    options = {"maximize": "tef", "bounds": {"Re": 1000, "p_d": "0.3:2"}}
    bold, cautious = (
        workbench.optimize("wire-coil", **options),
        workbench.optimize("wire-coil", cautious=True, **options),
    )
    assert cautious["low"] >= bold["low"] - 1e-6 and cautious["value"] <= bold["value"] + 1e-6


def test_no_design_on_the_front_is_dominated():
    front = workbench.optimize("twisted-tape", front=True, bounds={"Re": 2e4})["front"]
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
        workbench.optimize("wire-coil", maximize="tef", **changes)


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


def test_the_next_experiment_fills_the_widest_gap():
    rows = {"Re": np.tile([1e3, 1e4, 3e4], 4), "p_d": np.repeat([1, 1.2, 1.4, 14], 3)}
    rows["Nu"] = rows["Re"] ** 0.7 * rows["p_d"] ** -0.3
    model = workbench.fit(rows, "Nu", models="power").model
    first, second = workbench.suggest(model, count=2).to_dict("records")
    # Distance alone is best served by the gap's middle, and the exponent by its far end.
    assert (1.4 * 14) ** 0.5 < first["p_d"] < 0.75 * 14
    assert first["narrowing_percent"] > second["narrowing_percent"]
    model.fits[0].growth = None  # as in a file of format 2, whose interval knows only distance
    assert workbench.suggest(model, count=1)["p_d"][0] == pytest.approx((1.4 * 14) ** 0.5, rel=0.15)


def test_the_next_experiment_parts_two_inputs_that_changed_together():
    size = np.repeat([1, 1.5, 2.2, 3.3, 5], 3)
    rows = {"Re": np.tile([1e3, 1e4, 3e4], 5), "p_d": size, "e_d": 0.02 * size}
    rows["Nu"] = rows["Re"] ** 0.7 * size**-0.1
    (first,) = workbench.suggest(workbench.fit(rows, "Nu", models="power-ridge"), count=1).to_dict("records")
    assert abs(np.log(first["e_d"] / (0.02 * first["p_d"]))) > 0.7 and first["narrowing_percent"] > 30


def test_bounds_and_constraints_take_dimensions():
    bounds = {"Re": 1000, "d": "7mm", "p": "5:10mm", "e": "0.7mm"}
    assert workbench.optimize("wire-coil", minimize="p_d", bounds=bounds, constraints=["p/d >= 1"])[
        "value"
    ] == pytest.approx(1)


def test_select_takes_a_frame_and_follows_the_models_own_limits():
    coils = curated("wire-coil-geometry")[["coil", "d", "p", "e"]]
    late = Model("late", family=WIRE_COIL.with_limits(Limits(Shift(1.5), Shift(1.25))))
    published, learned = (
        workbench.select(coils, re=(700, 900), model=model).set_index("name").loc["W02"]
        for model in ("wire-coil", late)
    )
    assert (published["Re_cl"], learned["Re_cl"]) == pytest.approx((663, 1.5 * 663), rel=0.002)  # Table 2
    assert (published["verdict"], published["regime_limits"]) == ("recommended", "published")
    assert (learned["verdict"], learned["regime_limits"]) == ("rejected", "learned")
    assert not Path("results").exists()


def test_select_optimize_and_predict_share_one_baseline():
    point = workbench.load("wire-coil").predict(Re=1000, p_d=1, e_d=0.08)
    (row,) = workbench.select({"p_d": [1], "e_d": [0.08]}, re=(999, 1001)).to_dict("records")
    best = workbench.optimize("wire-coil", maximize="Nu_ratio", Re=(900, 1000), p_d=1, e_d=0.08)
    assert (row["Nu_ratio"], best["value"]) == pytest.approx((point["Nu"] / 6.7,) * 2, rel=1e-4)
    assert row["baseline"] == best["baseline"] == point["baseline"]


def test_a_blend_with_pr_among_its_inputs_serves_every_decision():
    rows = pd.DataFrame(product([400, 800, 1600, 3200], [4, 7], [0.7, 1, 1.2, 1.5]), columns=["Re", "Pr", "p_d"])
    rows = rows.eval("Nu = 0.1 * Re**0.72 * Pr**0.4 / p_d**0.3")
    heat = workbench.fit(rows, "Nu", models="blend", cv="none")
    law = 0.1 * 800**0.72 * 6**0.4
    coil = {"p_d": [1], "e_d": [0.08]}
    (row,) = workbench.select(coil, re=(799, 801), together_with=heat, out="coils").to_dict("records")
    assert row["Nu_ratio"] == pytest.approx(law / 6.7, rel=0.05) and "Pr = 6 was assumed" in row["note"]
    rated = workbench.rate("wire-coil-riser", insert={"with": heat}, flow={"Re": 800}, heat={"flux": 0})
    assert rated["Nu"] == pytest.approx(law * (rated["Pr"] / 6) ** 0.4, rel=0.05)
    best = workbench.optimize(heat, maximize="Nu", Re=800)
    assert best["inputs"]["p_d"] == pytest.approx(0.7, rel=0.05) and "Pr was not given" in str(best["warnings"])
    assert 0.7 < workbench.suggest(heat, count=1)["p_d"][0] < 1


def test_a_users_family_can_be_optimised(command):
    # Colburn's j falls with Re, so the lowest allowed Re wins.
    family = command("optimize", "strip-fin", "Re=500:2000", "--maximize", "j", "--json").json
    assert family["inputs"]["Re"] == pytest.approx(500)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: workbench.select(re=(300, 3000), model="twisted-tape"), "not a wire-coil"),
        (lambda: workbench.select(re=(300, 3000), case="harp-collector"), "own flow"),
        (lambda: workbench.select(case="wire-coil-riser"), "collector"),
        (lambda: workbench.select(flow=(5, 50), diameter="7mm", temperature="20C"), "needs a unit"),
        (lambda: workbench.select(Re=(300, 3000)), "Unknown key 'Re'"),
        (lambda: workbench.select(case="harp-collector", changes={"insert.p_d": 1}), "take the place"),
        (lambda: workbench.optimize("wire-coil", "tef"), "takes a dict"),
        (lambda: workbench.optimize(42, maximize="tef"), "not a int"),
        (lambda: workbench.suggest("wire-coil"), "not been fitted"),
    ],
)
def test_a_bad_call_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_the_optimum_can_be_built_unless_the_bounds_forbid_it():
    best = workbench.optimize("twisted-tape", maximize="R3", Re=(500, 20_000), Pr=22)
    assert best["inputs"]["thickness_ratio"] == pytest.approx(0.02, rel=1e-3) and "flatters" in str(best["warnings"])
    held = workbench.optimize("twisted-tape", maximize="R3", Re=20_000, thickness_ratio=0)
    assert held["inputs"]["thickness_ratio"] == 0 and "too small to be built" in str(held["warnings"])


@pytest.mark.parametrize("family", [None, "wire-coil"])
def test_a_suggested_coil_can_be_wound(family):
    fitted = workbench.fit(
        curated("wire-coil-friction")[["Re", "p_d", "e_d", "f_darcy"]],
        "f_darcy",
        models="power",
        cv="none",
        family=family,
    )
    with pytest.raises(InputError, match="p_d cannot be negative"):
        workbench.suggest(fitted, p_d=(-1, 2))
    plan = workbench.suggest(fitted, p_d=(0.01, 2), count=10)
    assert len(plan) == 10 and (plan["p_d"] >= 2 * plan["e_d"]).all()
    with pytest.raises(InputError, match="can be built"):
        workbench.suggest(fitted, p_d=(0.21, 0.3), e_d=0.2)
