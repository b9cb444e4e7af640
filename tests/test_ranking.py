"""R3, the user's own plain tube, and the ranking of inserts."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import workbench
from workbench import InputError
from workbench.api.given_models import as_model
from workbench.api.ranking import rank, rank_inserts
from workbench.data.families import family_names, find_family
from workbench.physics import PIPE
from workbench.runtime import Fit, Model, dumps
from workbench.runtime.baseline import Baseline, PlainTube
from workbench.runtime.comparison import R3_FLATTERS, TEF_MISLEADS


def smooth(output, Re, Pr=6.0):
    return PIPE.output(output, {"Re": Re, "ks_d": 0.0, "Pr": Pr})


def by_definition(Re, Pr, Nu, f_darcy, plain_Nu=None, plain_f=None):
    """R3, by a root search for the plain tube's Re."""
    plain_Nu = plain_Nu or (lambda Re: smooth("Nu", Re, Pr))
    plain_f = plain_f or (lambda Re: smooth("f_darcy", Re))
    return Nu / plain_Nu(brentq(lambda Re_0: plain_f(Re_0) * Re_0**3 - f_darcy * Re**3, Re / 100, 100 * Re))


def tape_rows():
    """Made up, in the shape of Manglik and Bergles's turbulent equations."""
    rows = pd.DataFrame(product(np.geomspace(6000, 30_000, 4), (2.5, 4, 6)), columns=["Re", "Twist ratio"])
    Re, y = rows["Re"], rows["Twist ratio"]
    return rows.assign(Pr=5.0, Nu=0.1 * Re**0.8 * y**-0.2, f_darcy=1.1 * Re**-0.25 * y**-0.5)


@pytest.fixture(scope="module")
def own():
    """Fits with no family: Nu with and without Pr, and friction."""
    options = {"models": "power", "cv": "none"}
    return {
        "Nu": workbench.fit(tape_rows(), "Nu", inputs="Re,Twist ratio,Pr", **options).model,
        "Nu, no Pr": workbench.fit(tape_rows(), "Nu", form="C*Re^a*{Twist ratio}^b", cv="none").model,
        "f": workbench.fit(tape_rows(), "f_darcy", inputs="Re,Twist ratio", **options).model,
    }


def scaled(model, factor=1.0, baseline=None):
    """A formula's fit times a factor, with a measured plain tube."""
    document = model.fits[0].document
    program = document["predictor"]["program"]
    predictor = {"kind": "formula", "program": [*program, ["const", factor], ["mul", len(program) - 1, len(program)]]}
    return Fit(document | {"predictor": predictor, "baseline": baseline and baseline.to_document()})


def level(offset, **more):
    return Baseline(Re=[5000, 40_000], offset=[offset, offset], half_width=[0.02, 0.02], **more)


@pytest.mark.parametrize("name", family_names())
def test_R3_is_its_definition_in_every_family(name):
    family, rng = find_family(name), np.random.default_rng(0)
    x = {"Re": np.geomspace(300, 50_000, 25), "Pr": rng.uniform(3, 30, 25)}
    for size in family.geometry:
        low, high = family.measured.get(size, family.ranges[size])
        x[size] = rng.uniform(low, high, 25)
    found = workbench.predict(name, **x)
    expected = [by_definition(row.Re, row.Pr, row.Nu, row.f_darcy) for row in found.itertuples()]
    assert found["R3"].tolist() == pytest.approx(expected, rel=1e-4)
    assert (found["R3_low"] < found["R3"]).all() and (found["R3"] < found["R3_high"]).all()


def test_the_coil_with_more_heat_and_less_friction_beats_the_tape():
    coil = workbench.load("wire-coil").predict(Re=2000, Pr=22, p_d=1.2, e_d=0.08)
    tape = workbench.load("twisted-tape").predict(Re=2000, Pr=22, twist_ratio=3, thickness_ratio=0.05)
    assert (coil["R3"], tape["R3"], coil["tef"], tape["tef"]) == pytest.approx((2.30, 1.87, 5.74, 9.23), abs=0.006)
    assert TEF_MISLEADS in coil["note"] and R3_FLATTERS not in coil["note"]
    assert R3_FLATTERS in workbench.load("wire-coil").predict(Re=300, p_d=0.9, e_d=0.1)["note"]
    turbulent = workbench.load("twisted-tape").predict(Re=30_000, Pr=6, twist_ratio=3, thickness_ratio=0.05)
    assert turbulent["tef"] == pytest.approx(turbulent["R3"], rel=0.03) and TEF_MISLEADS not in turbulent["note"]


def test_the_interval_of_R3_holds_nine_draws_in_ten():
    found = workbench.load("twisted-tape").predict(Re=1000, Pr=6, twist_ratio=3, thickness_ratio=0.05)
    normal = np.random.default_rng(0).normal(size=(2, 4000)) / 1.645
    Nu, f = (found[y] * (found[f"{y}_high"] / found[y]) ** z for y, z in zip(("Nu", "f_darcy"), normal, strict=True))
    drawn = PlainTube().R3(1000.0, 6.0, Nu, f)
    assert 0.88 <= np.mean((found["R3_low"] <= drawn) & (drawn <= found["R3_high"])) <= 0.95


@given(st.floats(50, 1e6), st.floats(0.7, 100), st.floats(1, 30), st.floats(1, 3), st.floats(0.3, 1))
def test_more_heat_and_less_friction_never_lower_R3(Re, Pr, f_ratio, more_heat, less_friction):
    f_darcy, plain = f_ratio * smooth("f_darcy", Re), PlainTube()
    assert plain.R3(Re, Pr, 50 * more_heat, f_darcy * less_friction) >= plain.R3(Re, Pr, 50, f_darcy) * (1 - 1e-6)


@given(st.floats(300, 1e5), st.floats(1, 20), st.lists(st.floats(0.7, 1.4), min_size=4, max_size=4))
def test_a_measured_plain_tube_runs_at_the_same_power(Re, f_ratio, offsets):
    knots = [800, 2000, 3500, 20_000]
    plain = PlainTube(friction=Baseline(Re=knots, offset=offsets, half_width=[0.02] * 4))
    assert plain.friction(np.array(knots)) == pytest.approx(offsets * smooth("f_darcy", np.array(knots)))
    f_darcy = f_ratio * smooth("f_darcy", Re)
    plain_Re = plain.equal_power_Re(Re, f_darcy)
    assert plain.friction(plain_Re) * plain_Re**3 == pytest.approx(f_darcy * Re**3, rel=1e-4)


def test_a_rigs_bias_cancels_against_its_own_plain_tube(own):
    true = as_model(own["Nu"], together_with=own["f"])
    fits = [scaled(own["Nu"], 1.08, level(1.08, Pr=(4.5, 5.5))), scaled(own["f"], 0.96, level(0.96))]
    Path("model.json").write_text(dumps(Model("rig", fits)))
    expected, found = (model.predict(Re=1e4, twist_ratio=3, Pr=5) for model in (true, workbench.load("model.json")))
    for name in ("Nu_ratio", "f_ratio", "tef", "R3"):
        assert found[name] == pytest.approx(expected[name], rel=1e-5)
    assert found["R3"] == pytest.approx(by_definition(1e4, 5, expected["Nu"], expected["f_darcy"]), rel=1e-4)
    assert found["Nu_ratio_high"] / found["Nu_ratio"] >= np.exp(0.02) and "same rig" in found["baseline"]
    assert "plain tube's rows" not in found["note"]
    beyond = Model("rig", fits).predict(Re=2000, twist_ratio=3, Pr=5)
    assert "Re is outside the plain tube's rows" in beyond["note"]


def test_a_measured_plain_tube_takes_the_place_of_a_familys(own):
    biased = Model("rig", [scaled(own["f"], baseline=level(0.5))])
    point = {"Re": 1e4, "twist_ratio": 3}
    assert biased.outputs == ["f_darcy", "f_ratio"]
    in_family = as_model(biased, together_with="twisted-tape").predict(**point, thickness_ratio=0.03)
    expected = 1.1 * 1e4**-0.25 * 3**-0.5 / (0.5 * smooth("f_darcy", 1e4))
    assert (biased.predict(**point)["f_ratio"], in_family["f_ratio"]) == pytest.approx((expected, expected))


@pytest.mark.parametrize(
    "change", [{"offset": [1.0]}, {"Re": [9000, 5000]}, {"offset": [1.0, -1.0]}, {"Pr_exponent": [0.3, 0.3]}]
)
def test_an_unsound_baseline_is_refused(change):
    with pytest.raises(ValueError, match="baseline"):
        Baseline.from_document(level(1.0).to_document() | change)


def test_two_spellings_of_an_input_become_one(own):
    rows = tape_rows().assign(thickness_ratio=0.03)
    friction = workbench.fit(rows, "f_darcy", family="twisted-tape", models="power", cv="none")
    both = as_model(own["Nu, no Pr"], together_with=friction)
    assert [entry.name for entry in both.inputs].count("twist_ratio") == 1
    found = both.predict(Re=1e4, twist_ratio=4, thickness_ratio=0.03)
    assert (found["Nu"], found["f_darcy"]) == pytest.approx((0.1 * 1e4**0.8 * 4**-0.2, 0.11 * 4**-0.5), rel=1e-4)
    assert "takes no Pr" in found["note"]
    with pytest.raises(InputError, match="Twist ratio"):
        both.predict(Re=1e4, twist_ratio=4, thickness_ratio=0.03, **{"Twist ratio": 5})


def test_a_pair_of_own_fits_can_be_optimised(own):
    # Nu / f^(1/3) goes as y^(-0.2 + 0.5/3), so the tightest twist wins.
    for criterion in ("tef", "R3"):
        best = workbench.optimize(own["Nu"], together_with=own["f"], maximize=criterion, Re=1e4)
        assert best["inputs"]["Twist ratio"] == pytest.approx(2.5, rel=1e-3)
    with pytest.raises(InputError, match="gives no friction factor"):
        workbench.optimize(own["Nu"], maximize="tef", Re=1e4)


def test_a_row_is_the_mean_of_predict_and_no_geometry_beats_it():
    rows = rank_inserts(re=(10_000, 30_000), pr=5, max_f_ratio=4).rows
    assert {"wire-coil", "twisted-tape", "corrugated", "ribbed"} <= {row["model"] for row in rows}
    assert [row["R3"] for row in rows] == sorted((row["R3"] for row in rows), reverse=True)
    Re = np.linspace(10_050, 29_950, 200)
    for row in rows:
        found = workbench.predict(row["model"], Re=Re, Pr=5, **row["inputs"])
        assert row["R3"] == pytest.approx(found["R3"].mean(), rel=2e-3) and row["support"] == "correlation"
        assert 1 < row["f_ratio"] == pytest.approx((found["f_darcy"] / smooth("f_darcy", Re)).mean(), rel=2e-3)
        assert row["f_ratio"] <= 4
    p_d, e_d = (grid.reshape(-1, 1) for grid in np.meshgrid(np.linspace(0.6, 1.2, 15), np.linspace(0.02, 0.06, 15)))
    grid = workbench.load("corrugated").predict(Re=Re[::10], Pr=5, p_d=p_d, e_d=e_d)
    best_of_grid = grid["R3"].mean(axis=1)[grid["f_ratio"].mean(axis=1) <= 4].max()
    assert next(row["R3"] for row in rows if row["model"] == "corrugated") >= 0.99 * best_of_grid


@pytest.mark.parametrize("seed", range(3))
def test_an_insert_with_more_heat_and_less_friction_never_ranks_lower(own, seed):
    factors = np.random.default_rng(seed).uniform(0.7, 1.4, (6, 2))
    models = [Model(str(n), [scaled(own["Nu"], heat), scaled(own["f"], f)]) for n, (heat, f) in enumerate(factors)]
    order = rank(models, re=(6000, 30_000), pr=5, only=True)["model"].astype(int).tolist()
    assert sorted(order) == list(range(6))
    for place, higher in enumerate(order):
        for lower in order[place + 1 :]:
            assert not (factors[lower, 0] > factors[higher, 0] and factors[lower, 1] < factors[higher, 1])


def test_an_own_fit_is_ranked_within_its_data_and_its_fluid(own):
    found = rank(own["Nu"], together_with=own["f"], re=(6000, 30_000), pr=5).set_index("model")
    assert found.loc[own["Nu"].name, "inputs"] == {"Twist ratio": 2.5} and "ribbed" in found.index
    assert "no measured plain tube" in found.attrs["warnings"][0]
    for heat in ("Nu", "Nu, no Pr"):
        in_air = rank(own[heat], together_with=own["f"], re=(6000, 30_000), pr=0.7, only=True)
        assert in_air["support"].tolist() == ["extrapolation"] and "extrapolation" in str(in_air.attrs["verdict"])


def test_the_verdict_says_what_cannot_be_told(own):
    close = rank("wire-coil", "corrugated", re=(10_000, 30_000), pr=6)
    assert len(close) == 2 and "cannot part" in close.attrs["verdict"][1]
    assert close["tied_with"].tolist() == [[name] for name in close["model"][::-1]]
    poor = Model("poor", [scaled(own["Nu"], 0.3), scaled(own["f"])])
    assert "No insert beats a plain tube" in rank(poor, re=(6000, 30_000), pr=5, only=True).attrs["verdict"][0]
    none = rank("twisted-tape", re=(10_000, 30_000), pr=6, max_f_ratio=1.1)
    assert none.empty and "above the limit" in none.attrs["left_out"]["twisted-tape"]


def test_the_command_gives_sizes_for_a_bore_and_leaves_out_what_does_not_cover_air(command):
    done = command(
        "rank", "--flow", "10:40kg/h", "--diameter", "10mm", "--fluid", "air", "--temperature", "20C", "--json"
    )
    rows = {row["model"]: row for row in done.json}
    assert "wire-coil" not in rows and "Left out: wire-coil, as" in done.err and "ribbed" in rows
    assert rows["twisted-tape"]["dimensions"]["delta"] >= 0.4e-3
    assert Path("results/rank/rank.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("case", "merit"), [("harp-collector", "net_gain"), ("wire-coil-riser", "R3")])
def test_a_case_ranks_by_its_rating(case, merit):
    found = rank("wire-coil", "helical-coil", case=case)
    (row,) = found.to_dict("records")
    changes = {"insert": None, "insert.model": "wire-coil"} | {f"insert.{k}": v for k, v in row["inputs"].items()}
    assert row[merit] == pytest.approx(workbench.rate(case, changes)[merit])
    assert "straight tube" in found.attrs["left_out"]["helical-coil"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "Give either --re"),
        ({"re": (0, 3000)}, "within 0.001"),
        ({"re": (300, 3000), "pr": -1}, "--pr must be"),
        ({"re": (300, 3000), "fluid": "air"}, "need a --temperature"),
        ({"re": (300, 3000), "case": "harp-collector"}, "own flow"),
        ({"re": (300, 3000), "only": True}, "--only needs a model"),
        ({"Re": (300, 3000)}, "Unknown key 'Re'"),
    ],
)
def test_a_bad_ranking_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        rank(**options)


def test_the_thinnest_wire_of_the_turbulent_coils_is_in_range():
    assert workbench.load("wire-coil").predict(Re=20_000, p_d=1.2, e_d=0.07)["support"] == "correlation"
