"""Validation, selection and intervals."""

import numpy as np
import pandas as pd
import pytest
from conftest import PUBLIC_DATA, curated, needs_public_data, power_law_rows

import workbench
from workbench import InputError
from workbench.runtime import dumps

COILS = {"family": "wire-coil", "group": "coil"}


@pytest.mark.parametrize(
    ("name", "target", "trials"), [("wire-coil-friction", "f_darcy", 0), ("wire-coil-nusselt", "Nu", 2)]
)
def test_a_left_out_geometry_cannot_reach_its_own_predictions(name, target, trials):
    rows = curated(name)
    changed = (rows["coil"] == "W02").to_numpy()
    doubled = rows.assign(**{target: rows[target] * (1 + changed)})
    before, after = (workbench.fit(table, target, trials=trials, **COILS) for table in (rows, doubled))
    # Who is in the average is part of the choice, which the next test covers.
    for candidate in before.outcomes.keys() - {"average"}:
        old, new = before.outcomes[candidate].left_out, after.outcomes[candidate].left_out
        assert np.array_equal(old[changed], new[changed]), candidate
        assert not np.array_equal(old[~changed], new[~changed]) or (candidate, target) == ("published", "f_darcy")


def test_the_outer_loop_is_the_whole_fit_without_each_geometry():
    rows, options = curated("wire-coil-nusselt"), COILS | {"models": "published,power,gp,average"}
    predicted = pd.concat(
        workbench.predict(workbench.fit(rows[rows["coil"] != name], "Nu", **options), left_out)["Nu"]
        for name, left_out in rows.groupby("coil")
    )
    expected = 100 * (predicted / rows["Nu"] - 1).abs().mean()
    assert workbench.fit(rows, "Nu", outer=True, **options).outer["cv_mape"] == pytest.approx(expected, rel=1e-4)
    assert expected < 25


def test_table_5_constants_are_refitted_before_scoring():
    rows = curated("wire-coil-nusselt")
    result = workbench.fit("wire-coil-nusselt", "Nu", models="published")
    shipped = 100 * (workbench.predict("wire-coil", rows)["Nu"] / rows["Nu"] - 1).abs().mean()
    assert shipped + 1 < result.cv_mape < 20


def test_the_same_seed_gives_the_same_model_on_any_number_of_processes():
    first, again, other = (
        workbench.fit(power_law_rows(geometries=3), "Nu", trials=3, seed=seed, jobs=jobs)
        for seed, jobs in ((1, 1), (1, 2), (2, 1))
    )
    assert first.leaderboard == again.leaderboard != other.leaderboard
    assert all(dumps(first.candidate(name)) == dumps(again.candidate(name)) for name in first.outcomes)


def test_synthetic_rows_train_but_never_score():
    real = power_law_rows(noise=0).assign(origin="measured")
    made = real.assign(origin="synthetic", p_d=real["p_d"] * 1.1, Nu=real["Nu"] * 1.21 * 1.1**-0.3)
    result = workbench.fit(pd.concat([real, made, made]), "Nu", form="C*Re^0.7*p_d^-0.3", cv="none")
    assert result.scores("form")["fit_mape"] == pytest.approx(10)  # halfway in logarithms, on the real rows only


def test_geometries_are_inferred_and_said():
    rows = curated("wire-coil-friction")[["Re", "p_d", "e_d", "f_darcy"]]
    assert "4 geometries, inferred from p_d, e_d" in workbench.fit(rows, "f_darcy", models="power").validation
    single = workbench.fit(power_law_rows(geometries=1, points=20), "Nu", models="power")
    assert "5 blocks of Re" in single.validation and "one geometry" in str(single.warnings)


def test_a_power_law_misses_a_new_pair_of_risers_by_the_derived_amount():
    rows = curated("corrugated-risers")[["e", "p", "profile", "f_darcy"]]
    assert workbench.fit(rows, "f_darcy", models="power").cv_mape == pytest.approx(7.5, abs=0.05)


def test_support_is_judged_jointly_and_intervals_widen():
    rows = power_law_rows().assign(e_d=lambda table: table["p_d"] / 10)
    found = workbench.fit(rows, "Nu", models="power").predict(Re=[5e3, 5e3, 1e6], p_d=0.5, e_d=[0.05, 0.3, 0.05])
    assert list(found["support"]) == ["data", "extrapolation", "extrapolation"]
    assert "far from every tested point" in found["note"][1] and "Re is outside" in found["note"][2]
    widths = found["Nu_high"] / found["Nu_low"]
    assert widths[0] < min(widths[1:])


def test_a_model_on_a_prior_falls_back_to_the_correlations_support():
    result = workbench.fit("wire-coil-friction", "f_darcy", models="gp-residual")
    assert list(result.predict(Re=[940, 6000, 5e4], p_d=1.5, e_d=0.1)["support"]) == [
        "data",
        "correlation",
        "extrapolation",
    ]
    assert "too few to promise" in str(result.warnings)


def test_plain_trees_keep_the_physical_trend():
    result = workbench.fit("wire-coil-nusselt", "Nu", models="xgboost", trials=0)
    assert (
        np.diff(result.candidate("xgboost").predict(Re=np.geomspace(100, 5000, 200), p_d=1, e_d=0.1)["Nu"]) >= 0
    ).all()


@needs_public_data
def test_a_correction_beats_colebrook_on_rough_pipes():
    result = workbench.fit(PUBLIC_DATA / "nikuradse.csv", "f_darcy", family="pipe", models="published,gp-residual")
    assert result.best == "gp-residual" and result.cv_mape <= 1.8 and result.coverage >= 0.8
    assert result.scores("published")["cv_mape"] == pytest.approx(9.1, abs=0.05)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"models": "forest"}, "forest"),
        ({"models": "published"}, "--family"),
        ({"family": "wire-coil"}, "no column e_d"),
        ({"inputs": "Re,Pr"}, "column 'Pr'"),
        ({"form": "C*Re^a*Pr^b"}, "column 'Pr'"),
        ({"form": "C*Nu"}, "is the target"),
        ({"loss": "huber"}, "loss"),
        ({"trails": 3}, "trials"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        workbench.fit(power_law_rows(), "Nu", **options)


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows.assign(p_d=rows["p_d"] * np.random.default_rng(0).normal(1, 0.002, len(rows))).drop(
            columns="coil"
        ),
        lambda rows: rows.assign(p_d=rows["p_d"] * np.random.default_rng(0).normal(1, 0.03, len(rows)), e_d=0.1),
        lambda rows: rows.assign(**{"Velocity (m/s)": (rows["Re"] * 1.275e-4).round(5)}).drop(columns="coil"),
        lambda rows: rows.drop(columns=["p_d", "e_d"]),
    ],
    ids=["measured pitch", "rough pitch", "velocity", "names only"],
)
def test_a_coils_rows_stay_together(change):
    rows = change(curated("wire-coil-friction"))
    result = workbench.fit(rows, "f_darcy", models="power", inputs=None if "p_d" in rows else "Re")
    assert result.validation.startswith("4 geometries") and result.cv_mape > 40


def test_flow_properties_and_synthetic_rows_make_no_geometries():
    one = power_law_rows(geometries=1, points=20).assign(mu_ratio=np.linspace(1.1, 2, 20) ** 2)
    assert "blocks of Re" in workbench.fit(one, "Nu", models="power").validation
    mixed = pd.concat([one.drop(columns="mu_ratio"), power_law_rows().assign(origin="synthetic")])
    assert "blocks of Re" in workbench.fit(mixed, "Nu", models="power").validation
    scattered = one.drop(columns="mu_ratio").assign(p_d=np.random.default_rng(0).uniform(0.5, 3, 20))
    assert "split is random" in str(workbench.fit(scattered, "Nu", models="power").warnings)


def test_the_target_in_disguise_is_no_input():
    rows = power_law_rows()
    result = workbench.fit(rows.assign(**{"h (W/m2K)": 33 * rows["Nu"], "mean Nu": rows["Nu"]}), "Nu", models="power")
    assert result.to_dict()["inputs"] == ["Re", "p_d"]
    result = workbench.fit(rows.assign(gain=33 * rows["Nu"]), "Nu", models="power")
    assert result.to_dict()["inputs"] == ["Re", "p_d"] and "gain, as it follows from Re, p_d" in str(result.notes)


def test_an_interval_reaches_the_next_regime():
    Re = np.geomspace(5e3, 1e5, 10)
    rows = {"Re": Re, "f_darcy": 0.3164 * Re**-0.25}
    found = workbench.fit(rows, "f_darcy", family="pipe", models="power").predict(Re=100, Pr=5000)
    assert found["f_darcy"] < 0.11 and found["f_darcy_high"] > 0.6  # 64/Re is 0.64
    assert found["published_support"] == "extrapolation"


def test_constants_and_other_names_can_be_defined(command):
    power_law_rows().rename(columns={"p_d": "spacing (mm)"}).to_csv("rows.csv", index=False)
    done = command(
        "fit",
        "rows.csv",
        "p=spacing",
        "d=2mm",
        "--target",
        "Nu",
        "--inputs",
        "Re,p_d",
        "--models",
        "power",
        "--no-track",
        "--json",
    )
    assert done.json["parameters"]["C"]["value"] == pytest.approx(0.2 * 2**-0.3, rel=0.05)


@pytest.mark.parametrize(("name", "scale", "cause"), [("note", 1, "Rename"), ("y", 1e170, "Rescale")])
def test_a_target_that_cannot_be_handled_is_refused(name, scale, cause):
    with pytest.raises(InputError, match=cause):
        workbench.fit({"x": [1, 2, 3], name: scale * np.array([1, 2, 4])}, name)
