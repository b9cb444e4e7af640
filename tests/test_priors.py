"""The user's own prior: a formula, an earlier fit, or CFD rows in the same table."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import PUBLIC_DATA, needs_public_data, power_law_rows

import workbench
from workbench import InputError
from workbench.runtime import dumps

PEAK, CFD_BIAS = 1.5, 1.15
FLOWS = np.geomspace(5e3, 5e4, 8)
STRIP_FIN_J = (
    "0.6522*Re^-0.5403*s_h^-0.1541*t_l^0.1499*t_s^-0.0678*(1 + 5.269e-5*Re^1.340*s_h^0.504*t_l^0.456*t_s^-1.055)^0.1"
)


def true_nusselt(Re, p_d):
    return 0.05 * Re**0.75 * (1 + 0.4 * np.exp(-((np.log(p_d / PEAK) / 0.35) ** 2)))


def tubes(pitches, origin, factor=1.0, noise=0.0):
    rows = pd.DataFrame({"p_d": pitches}).merge(pd.DataFrame({"Re": FLOWS}), how="cross")
    scatter = np.exp(np.random.default_rng(0).normal(0, noise, len(rows)))
    return rows.assign(Nu=factor * true_nusselt(rows["Re"], rows["p_d"]) * scatter, origin=origin)


CFD = tubes(np.geomspace(0.5, 4, 12), "cfd", CFD_BIAS)
MEASURED = tubes([0.6, 0.8, 3.5], "measured", noise=0.01)  # all far from the peak


def miss_at_the_peak(model):
    return np.abs(model.predict(Re=FLOWS, p_d=PEAK)["Nu"] / true_nusselt(FLOWS, PEAK) - 1).max()


def test_a_cfd_fit_carries_its_peak_into_a_fit_of_three_tubes(command):
    Path("cfd").mkdir()
    Path("cfd/model.json").write_text(dumps(workbench.fit(CFD, "Nu", models="blend").model))
    MEASURED.to_csv("rig.csv", index=False)
    summary = command("fit", "rig.csv", "--target", "Nu", "--prior", "cfd", "--out", "rig", "--no-track", "--json").json
    shutil.rmtree("cfd")
    assert {"prior", "rescaled", "blend", "power"} <= {row["model"] for row in summary["leaderboard"]}
    assert summary["offset"]["value"] == pytest.approx(1 / CFD_BIAS, rel=0.01)
    assert miss_at_the_peak(workbench.load("rig")) < 0.04 < 0.2 < miss_at_the_peak(workbench.load("rig", "power"))
    assert workbench.load("rig").predict(Re=1e4, p_d=PEAK)["support"] == "correlation"


@pytest.fixture(scope="module")
def steep_cfd():
    """Its bias grows with Re, so a power law fits tubes far from the peak better than it does."""
    return workbench.fit(CFD.assign(Nu=CFD["Nu"] * (CFD["Re"] / 16_000) ** 0.05), "Nu", models="blend", cv="none")


@pytest.mark.parametrize("cv", ["auto", "none"])
@pytest.mark.parametrize("pitches", [[0.6], [0.6, 3.5], [0.6, 0.8, 3.5]], ids=len)
def test_a_closer_fit_of_a_few_tubes_does_not_cost_the_priors_peak(steep_cfd, pitches, cv):
    rig = tubes(pitches, "measured", noise=0.01)
    result = workbench.fit(rig, "Nu", prior=steep_cfd, models="rescaled,power,blend", cv=cv)
    assert miss_at_the_peak(result) < 0.07 < 0.2 < miss_at_the_peak(result.candidate("power"))


def test_a_prior_that_the_tubes_refute_is_dropped_with_a_warning():
    result = workbench.fit(power_law_rows(), "Nu", prior="0.2*Re^0.7*exp(-(p_d - 1.5)^2)", models="rescaled,power")
    assert result.best == "power" and "does not use --prior" in str(result.warnings)


def test_a_fit_repeats_after_its_priors_folder_is_gone(command):
    workbench.fit(CFD, "Nu", models="power", out="cfd")
    first = workbench.fit(MEASURED, "Nu", prior="cfd", models="rescaled", out="rig")
    shutil.rmtree("cfd")
    (repeated,) = command("run", "rig/repeat/study.toml", "--no-track", "--json").json
    assert repeated["cv_mape"] == pytest.approx(first.cv_mape)


def test_cfd_rows_in_the_same_table_are_offset_and_not_averaged():
    result = workbench.fit(pd.concat([CFD, MEASURED]), "Nu", models="rescaled,power,blend")
    assert result.offset["low"] < 1 / CFD_BIAS < result.offset["high"]
    assert "times the CFD rows" in str(result.notes)
    assert miss_at_the_peak(result) < 0.04


def test_a_formula_competes_unfitted_and_a_correction_fades_to_it():
    rows = power_law_rows(noise=0).assign(Nu=lambda table: table["Nu"] * (1 + 0.1 * np.sin(np.log(table["Re"]))))
    result = workbench.fit(rows, "Nu", prior="0.2*Re^0.7*p_d^-0.3", models="prior,rescaled,blend")
    exact = 0.2 * rows["Re"] ** 0.7 * rows["p_d"] ** -0.3
    assert result.scores("prior")["cv_mape"] == pytest.approx(100 * (exact / rows["Nu"] - 1).abs().mean())
    assert result.best == "blend" and result.cv_mape < 0.5
    level = np.exp(np.log(rows["Nu"] / exact).mean())
    far = result.predict(Re=1e9, p_d=1)
    assert far["Nu"] == pytest.approx(level * 0.2 * 1e9**0.7, rel=1e-3) and far["support"] == "extrapolation"


def test_an_earlier_result_is_a_prior_in_python_across_friction_factors():
    rows = power_law_rows(noise=0).assign(f_fanning=lambda table: 0.08 * table["Re"] ** -0.25 / table["p_d"])
    earlier = workbench.fit(rows, "f_fanning", models="power")
    darcy = rows[["Re", "p_d"]].assign(f_darcy=4 * rows["f_fanning"])
    assert workbench.fit(darcy, "f_darcy", prior=earlier, models="prior").cv_mape == pytest.approx(0, abs=1e-6)


@needs_public_data
def test_a_fit_on_the_strip_fin_correlation_corrects_it():
    rows = pd.read_csv(PUBLIC_DATA / "strip_fins.csv").dropna(subset="j")
    alone = 100 * (rows.eval(STRIP_FIN_J.replace("^", "**")) / rows["j"] - 1).abs().mean()
    result = workbench.fit(rows, "j", group="surface", prior=STRIP_FIN_J, models="prior,rescaled,blend")
    assert result.scores("prior")["cv_mape"] == pytest.approx(alone)
    assert result.best == "blend" and result.cv_mape < 0.9 * alone


@pytest.mark.parametrize(
    ("prior", "cause"),
    [
        ("0.2*Re^0.7*Pr^0.4", "--prior .*Pr=VALUE"),
        ("Re - 2000", "no positive value"),
        ("wire-coil", "--family"),
        ("earlier/model.json", "no folder"),
        ("__import__('os')", "cannot contain"),
    ],
)
def test_a_bad_prior_is_named(prior, cause):
    with pytest.raises(InputError, match=cause):
        workbench.fit(power_law_rows(), "Nu", prior=prior, models="prior")


def test_a_prior_of_another_quantity_is_refused():
    rows = power_law_rows()
    earlier = workbench.fit(rows.rename(columns={"Nu": "f_darcy"}), "f_darcy", models="power")
    with pytest.raises(InputError, match="predicts f_darcy, not Nu"):
        workbench.fit(rows, "Nu", prior=earlier, models="prior")


def test_a_point_among_cfd_rows_alone_rests_on_the_prior_and_can_be_optimised():
    one_tube = MEASURED[MEASURED["p_d"] == 0.6]
    result = workbench.fit(pd.concat([CFD, one_tube]), "Nu", models="rescaled")
    found = result.predict(Re=FLOWS[3], p_d=[0.6, PEAK])
    widths = np.log(found["Nu_high"] / found["Nu"])
    assert list(found["support"]) == ["data", "correlation"] and widths[1] > 1.5 * widths[0]
    earlier = workbench.fit(CFD, "Nu", models="blend", cv="none")
    for model in (result, workbench.fit(one_tube, "Nu", prior=earlier, models="rescaled")):
        assert workbench.optimize(model, maximize="Nu", Re=1e4)["inputs"]["p_d"] == pytest.approx(PEAK, rel=0.1)


def test_the_offset_comes_from_the_geometries_that_cfd_and_the_rig_share():
    rig = tubes([0.6, 1.2, 1.5, 1.8], "measured")
    result = workbench.fit(pd.concat([tubes([0.6], "cfd", CFD_BIAS), rig]), "Nu", models="rescaled,power")
    assert (result.offset["value"], result.offset["rows"]) == (pytest.approx(1 / CFD_BIAS), len(FLOWS))


def test_an_earlier_fit_in_other_units_is_converted_and_named_in_a_form():
    rows = power_law_rows(noise=0).rename(columns={"p_d": "pitch (mm)"})
    earlier = workbench.fit(rows, "Nu", models="power")
    metres = rows.assign(**{"pitch (m)": rows.pop("pitch (mm)") / 1000, "Nu": 1.1 * rows["Nu"]})
    result = workbench.fit(metres, "Nu", prior=earlier, form="C*prior")
    assert result.parameters["C"]["value"] == pytest.approx(1.1) and "pitch in mm" in str(result.warnings)


def test_percentages_of_a_signed_target_are_of_its_own_size():
    rows = power_law_rows()
    rows = rows[["Re", "p_d"]].assign(gain=rows["Nu"] - 80)
    options = {"prior": "0.19*Re^0.7*p_d^-0.3 - 80", "models": "symbolic-residual", "cv": "none"}
    result = workbench.fit(rows, "gain", **options)
    (chosen,) = (entry for entry in result.front if entry["chosen"])
    assert chosen["mape"] == pytest.approx(result.scores("symbolic-residual")["fit_mape"])
