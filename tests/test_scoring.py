"""`score`, on rows whose distance from each model is known."""

from pathlib import Path

import ht
import numpy as np
import pandas as pd
import pytest
from conftest import power_law_rows

import workbench
from workbench import InputError
from workbench.api.scoring import score, score_table
from workbench.physics import Correlation


def tape_rows(seed=0, offset=1.1, noise=0.02, between=0.02):
    """Manglik and Bergles's turbulent Nu and friction, written out here, times `offset`."""
    rng = np.random.default_rng(seed)
    y, t = np.repeat([2.5, 3, 3.5, 4, 5, 6], 6), 0.04
    Re, Pr = np.tile(np.geomspace(12_000, 60_000, 6), 6), 5.0
    A, B = np.pi / (np.pi - 4 * t), (np.pi + 2 - 2 * t) / (np.pi - 4 * t)
    errors = offset * np.exp(noise * rng.standard_normal(36) + between * rng.standard_normal(6).repeat(6))
    Nu = 0.023 * Re**0.8 * Pr**0.4 * A**0.8 * B**0.2 * (1 + 0.769 / y)
    fanning = 0.0791 * Re**-0.25 * A**1.75 * B**1.25 * (1 + 2.752 / y**1.29)
    columns = {"twist_ratio": y, "thickness_ratio": t, "Re": Re, "Pr": Pr, "Nu": Nu * errors}
    return pd.DataFrame({"tape": [f"y{value:g}" for value in y], **columns, "f_darcy": 4 * fanning * errors})


def correlation_of(name, formula):
    return Correlation(formula, name, "pipe", "Nu", "made up", {})


@pytest.mark.parametrize(("target", "model"), [("Nu", "twisted-tape"), ("f_darcy", "manglik-bergles-friction")])
def test_rows_ten_percent_above_a_correlation(target, model):
    (row,) = score_table(tape_rows(noise=0, between=0), target, [model]).rows
    assert row["offset"] == pytest.approx(1.1, abs=2e-4) and row["offset_low"] < 1.1 < row["offset_high"]
    assert row["mape"] == pytest.approx(100 / 11, abs=0.02)
    assert row["rows"] == row["rows_in_range"] == 36
    assert [entry["geometry"] for entry in row["by_geometry"]] == ["y2.5", "y3", "y3.5", "y4", "y5", "y6"]


def test_the_offsets_interval_counts_geometries():
    """Each tape has its own error. Counting rows would give an interval that holds about half the time."""
    held = 0
    for seed in range(60):
        (row,) = score_table(tape_rows(seed, noise=0.005, between=0.03), "Nu", ["manglik-bergles-nusselt"]).rows
        held += row["offset_low"] < 1.1 < row["offset_high"]
    assert 49 <= held <= 59  # 54 are expected


def test_of_two_equally_good_models_one_is_seldom_preferred():
    high = correlation_of("high", lambda Re, p_d: 0.2 * 1.03 * Re**0.7 * p_d**-0.3)
    low = correlation_of("low", lambda Re, p_d: 0.2 * 0.97 * Re**0.7 * p_d**-0.3)
    preferred = 0
    for seed in range(60):
        rows = power_law_rows(seed)
        rows["Nu"] *= np.exp(0.03 * np.random.default_rng(1000 + seed).standard_normal(6)).repeat(8)
        preferred += score(rows, high, low, target="Nu")["preferred"].any()
    assert preferred <= 6


def test_a_clearly_better_model_is_preferred():
    scores = score(tape_rows(offset=1), ["gnielinski", "twisted-tape"], target="Nu")
    assert list(scores["model"]) == ["twisted-tape", "gnielinski"] and list(scores["preferred"]) == [True, False]
    assert scores["difference"][0] == pytest.approx(scores["mape"][0] - scores["mape"][1])
    assert scores.attrs["verdict"].startswith("twisted-tape is better than gnielinski")


def test_with_no_model_named_the_columns_decide():
    scores = score(tape_rows(), target="f_fanning").set_index("model")
    assert scores["family"].iloc[0] == "twisted-tape" and set(scores["family"]) == {"twisted-tape", "pipe"}
    assert scores.loc["laminar", "rows_in_range"] == 0 and scores.loc["blasius", "rows_in_range"] == 36
    coils = pd.DataFrame({"Re": [3e3, 4e3, 5e3], "p [mm]": 20, "e [mm]": 1.5, "d [mm]": 18, "f_darcy": 0.2})
    families = set(score(coils, target="f_darcy")["family"])
    assert "wire-coil" in families and "twisted-tape" not in families


def test_one_tube_against_another_library():
    Re = np.geomspace(5e3, 1e5, 10)
    Nu = [1.05 * ht.turbulent_Gnielinski(value, 0.7, (0.79 * np.log(value) - 1.64) ** -2) for value in Re]
    scores = score({"Re": Re, "Nu": Nu}, "gnielinski", target="Nu", define={"Pr": 0.7})
    assert scores["offset"][0] == pytest.approx(1.05) and "one geometry" in scores.attrs["notes"][-1]
    assert "Pr = 6 was assumed" in score({"Re": Re, "Nu": Nu}, "gnielinski", target="Nu").attrs["warnings"][-1]


def test_a_model_wins_nothing_on_its_own_rows():
    rows = tape_rows(offset=1.3)
    fit = workbench.fit(rows, "Nu", models="power")
    own = score(rows, fit, "twisted-tape", target="Nu")
    assert own["rows_fitted_on"][0] == 36 and not own["preferred"].any()
    assert "was fitted on 36 of these 36 rows" in own.attrs["warnings"][0]
    fresh = tape_rows(1, offset=1.3)
    assert list(score(fresh, fit, "twisted-tape", target="Nu")["preferred"]) == [True, False]
    assert "was fitted on" in score("wire-coil-nusselt", "wire-coil", target="Nu").attrs["warnings"][0]


def test_a_fits_input_is_found_under_another_spelling():
    fit = workbench.fit(tape_rows().rename(columns={"twist_ratio": "Twist ratio"}), "Nu", models="power")
    assert score(tape_rows(1), fit, target="Nu")["rows"][0] == 36
    other = tape_rows(1).rename(columns={"twist_ratio": "q"})
    assert score(other, fit, target="Nu", define={"twist_ratio": "q"})["rows"][0] == 36


def test_what_cannot_be_scored_is_refused_with_its_cause():
    rows = tape_rows()
    with pytest.raises(InputError, match="blasius cannot be scored.*not Nu"):
        score(rows, "blasius", target="Nu")
    with pytest.raises(InputError, match="e_d is missing"):
        score(rows.rename(columns={"twist_ratio": "p_d"}), "wire-coil", target="Nu")
    with pytest.raises(InputError, match="--friction darcy"):
        score(rows.rename(columns={"f_darcy": "f"}), target="f")


def test_the_command(command):
    rows = tape_rows()
    rows.loc[3, "Nu"] = np.nan
    rows.drop(columns="Pr").to_csv("tapes.csv", index=False)
    done = command("score", "tapes.csv", "twisted-tape", "pipe", "Pr=5", "--target", "Nu", "--json")
    assert [(row["model"], row["rows"]) for row in done.json] == [("twisted-tape", 35), ("pipe", 35)]
    assert "Nu is missing: row 5" in done.err
    assert Path("results/tapes-Nu-score/parity.png").read_bytes().startswith(b"\x89PNG")
    assert "y2.5" in command("score", "tapes.csv", "Pr=5", "--target", "Nu").out
