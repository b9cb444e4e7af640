"""`campaign`, on made-up rigs whose truth is known."""

import io
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from conftest import RIGS
from made_up_campaigns import COILS_IN_AIR, LAMINAR_COILS_IN_GLYCOL, WINGLETS, Rig, through_transition
from PIL import Image

import workbench
from workbench import InputError
from workbench.api.campaigns import campaign, campaign_study, load_campaign, prepare_campaign
from workbench.campaigns import plan
from workbench.report import journal_figures
from workbench.study import make_spec

RATIOS = ("Nu_ratio", "f_ratio", "tef", "R3")
TAPES = RIGS / "tape-campaign.csv"
COILS, COIL_TRUTH = COILS_IN_AIR.results()
IS_PLAIN = COILS["Tube"] == "Smooth"


def planned(data, **options):
    return prepare_campaign(campaign_study(data, options))


def mean_errors(found, truth):
    values = found.ratios.values
    return {name: np.nanmean(np.abs(values[name] / truth[name].to_numpy() - 1)) for name in RATIOS if name in values}


@pytest.fixture
def quick_models(monkeypatch):
    """Only a power law competes, as these tests are not about the choice of model."""
    monkeypatch.setattr(plan, "make_spec", lambda options: make_spec({**options, "models": "power,power-ridge"}))


@pytest.fixture(scope="module")
def tapes(tmp_path_factory):
    """The whole command, with no option."""
    return campaign(TAPES, out=tmp_path_factory.mktemp("tapes"))


def test_the_tapes_ratios_and_offsets(tapes):
    errors = mean_errors(tapes.plan, pd.read_csv(RIGS / "tape-campaign-truth.csv"))
    assert len(errors) == 4 and max(errors.values()) < 0.02
    summary = json.loads(Path(tapes.folder, "result.json").read_text())
    assert summary["plain"]["Nu_offset"] == pytest.approx(1.08, abs=0.02)
    assert summary["plain"]["f_offset"] == pytest.approx(0.96, abs=0.02)
    reduced = workbench.reduce(TAPES)
    assert set(summary["rows"][0]) == {*reduced, *RATIOS, *(f"u_{name}" for name in RATIOS)}
    assert [row["Nu"] for row in summary["rows"]] == list(reduced["Nu"])
    assert "beyond its rows" in summary["rows"][-1]["note"]


def test_the_folder_is_a_model_of_an_untested_tape(tapes):
    y, t = 3.5, 0.75 / 16  # Manglik and Bergles's equations made the sheet
    A, B = np.pi / (np.pi - 4 * t), (np.pi + 2 - 2 * t) / (np.pi - 4 * t)
    rig = Rig(
        {},
        nusselt=lambda Re, Pr: 0.023 * Re**0.8 * Pr**0.4 * A**0.8 * B**0.2 * (1 + 0.769 / y),
        friction=lambda Re: 4 * 0.0791 * Re**-0.25 * A**1.75 * B**1.25 * (1 + 2.752 / y**1.29),
        Re=(),
        Pr=(),
    )
    answer = workbench.load(tapes.folder).predict(Re=16e3, Pr=5.8, twist_ratio=y, delta="0.75mm", d="16mm")
    for name, truth in rig.ratios(16e3, 5.8).items():
        assert answer[name] == pytest.approx(truth, rel=0.04)
        assert answer[f"{name}_low"] < truth < answer[f"{name}_high"]


def test_a_printed_correlation_holds_the_rows_within_its_band(tapes):
    rows = tapes.rows.rename(columns={"Twist ratio": "twist_ratio"})
    assert [law["name"] for law in tapes.correlations] == ["Nu", "f_darcy", "tef", "Nu", "f_darcy"]
    for law in tapes.correlations:
        own = rows[(rows["Tube"] == "Plain") == (law["of"] == "plain tube")]
        errors = 100 * np.abs(own.eval(law["formula"].replace("^", "**")) / own[law["name"]] - 1)
        assert np.mean(errors <= law["within_percent"]) >= 0.95 > np.mean(errors <= law["within_percent"] - 1)
        assert law["ranges"]["Re"] == [own["Re"].min(), own["Re"].max()]
    assert "Pr^0.4" in tapes.correlations[0]["formula"] and "fixed at 0.4" in tapes.correlations[0]["note"]
    offsets = {score["target"]: score["offset"] for score in tapes.literature if score["model"] == "twisted-tape"}
    assert offsets == pytest.approx({"Nu": 1.08, "f_darcy": 0.96}, abs=0.02)


def test_figures_and_tables(tapes):
    folder = Path(tapes.folder)
    for name in ("heat-balance", "plain-tube", "nusselt", "friction", "ratios", "performance", "parity"):
        pdf, svg, png, csv = (folder / f"figures/{name}.{kind}" for kind in ("pdf", "svg", "png", "csv"))
        assert Image.open(png).width == pytest.approx(90 / 25.4 * 600, abs=1)
        assert b"/Type3" not in pdf.read_bytes() and b"<svg" in svg.read_bytes() and len(pd.read_csv(csv)) >= 8
    np.testing.assert_allclose(pd.read_csv(folder / "figures/performance.csv")["R3"], tapes.rows["R3"][8:])
    book = pd.read_excel(folder / "tables.xlsx", sheet_name=None, engine="openpyxl")
    assert list(book) == ["inserts", "correlations", "plain-tube", "literature", "uncertainty", "rows"]
    np.testing.assert_allclose(book["rows"]["u_R3"], tapes.rows["u_R3"])
    latex = (folder / "tables.tex").read_text("utf-8")
    assert latex.isascii() and latex.count(r"\caption") == 6 and latex.count("{") == latex.count("}")
    assert tapes.findings[0] in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("rig", "fluid", "our_name", "rise"),
    [
        (COILS_IN_AIR, "Air", "air", 15),
        (LAMINAR_COILS_IN_GLYCOL, "INCOMP::MEG-50%", "ethylene-glycol-50", 5),
        (WINGLETS, "Air", "air", 15),
    ],
)
def test_other_inserts_fluids_and_spellings(rig, fluid, our_name, rise):
    readings, truth = rig.readings(fluid, rise)
    found = planned(readings, fluid=our_name)
    # The wire-coil correlations do not cover air.
    assert (found.plain, found.family) == (rig.plain, "wire-coil" if rig is LAMINAR_COILS_IN_GLYCOL else None)
    assert max(mean_errors(found, truth).values()) < 0.015
    assert found.check["f_offset"] == pytest.approx(rig.f_bias, abs=0.01)


@pytest.mark.parametrize(
    ("rig", "point", "sizes"),
    [
        (LAMINAR_COILS_IN_GLYCOL, {"Re": 500, "Pr": 74, "p_d": 1.25, "e_d": 0.09}, (25, 1.8, 20)),
        (WINGLETS, {"Re": 12e3, "Pr": 0.707, "Attack angle": 40, "Spacing": 60}, (40, 60)),
    ],
)
def test_an_untested_geometry(quick_models, rig, point, sizes):
    answer = campaign(rig.results()[0]).predict(**point)
    truth = rig.ratios(point["Re"], point["Pr"], *sizes)
    assert {name: answer[name] for name in RATIOS} == pytest.approx(truth, rel=0.02)


SHEETS = {
    "no label": COILS.drop(columns="Tube"),
    "zeros": COILS.drop(columns="Tube").fillna({"d [mm]": 20}).fillna(0),
    "a word for a size": COILS.astype({"Coil pitch [mm]": object}).fillna({"Coil pitch [mm]": "plain"}),
    "labels alone": COILS[["Tube", "Re", "Pr", "Nu", "f_darcy"]],
    "an abbreviation": COILS.replace("Smooth", "PT").rename(columns={"Tube": "Case"}),
    "Fanning's f": COILS.assign(f=COILS["f_darcy"] / 4).drop(columns="f_darcy"),
    "Colburn's j": COILS.assign(j=COILS["Nu"] / COILS["Re"] / COILS["Pr"] ** (1 / 3)).drop(columns="Nu"),
    "friction alone": COILS.drop(columns=["Nu", "Pr"]),
    "p/e too": COILS.assign(**{"p/e": COILS["Coil pitch [mm]"] / COILS["Wire diameter [mm]"]}),
}


@pytest.mark.parametrize("name", SHEETS)
def test_any_layout_gives_the_same_ratios(name):
    found, clean = planned(SHEETS[name]), planned(COILS)
    assert len(found.tubes) == 7 and not found.warnings and len(found.problems[-1].x) <= 3
    for ratio in set(RATIOS) & set(found.ratios.values):
        np.testing.assert_allclose(found.ratios.values[ratio], clean.ratios.values[ratio])


def test_friction_from_runs_of_its_own():
    cold = COILS.assign(Nu=np.nan, Re=1.05 * COILS["Re"], f_darcy=COILS["f_darcy"] * 1.05**-0.2)
    found = planned(pd.concat([COILS.assign(f_darcy=np.nan), cold]))
    assert max(mean_errors(found, pd.concat([COIL_TRUTH] * 2)).values()) < 0.015
    assert np.isfinite(found.ratios.values["R3"][: len(COILS)]).all()


def test_with_no_plain_tube_the_rigs_bias_stays_and_is_warned_of():
    found = planned(COILS[~IS_PLAIN])
    assert found.plain is None and found.check["Nu_offset"] is None and "No plain tube" in found.warnings[0]
    assert np.mean(found.ratios.values["Nu_ratio"] / COIL_TRUTH["Nu_ratio"][~IS_PLAIN]) == pytest.approx(1.07, abs=0.01)
    laminar, _ = LAMINAR_COILS_IN_GLYCOL.results()
    assert "may be far too high" in planned(laminar, plain="none").warnings[-1]


def test_a_slip_in_the_plain_tube_is_named_and_bends_nothing():
    rows = COILS.copy()
    rows.loc[3, "Nu"] *= 1.5
    found = planned(rows)
    assert "Nu in row 3 is far" in found.warnings[0] and mean_errors(found, COIL_TRUTH)["Nu_ratio"] < 0.01


def test_a_slip_in_an_insert_reaches_no_result(quick_models):
    rows = COILS.drop(columns="f_darcy")
    rows.loc[20, "Nu"] *= 10
    found = campaign(rows)
    assert "set aside" in found.rows["note"][20] and found.correlations[0]["within_percent"] <= 3
    assert max(tube["Nu_ratio_max"] for tube in found.tubes) < 1.03 * COIL_TRUTH["Nu_ratio"].max()


def test_an_insert_named_as_the_plain_tube_is_doubted():
    found = planned(COILS, plain="wc1")
    assert found.plain == "WC1" and "Check that it is the plain tube" in found.warnings[0]


def test_the_uncertainties_match_the_errors():
    scores = {name: [] for name in RATIOS}
    for seed in range(8):
        rows, truth = WINGLETS._replace(Re=(5e3, 1e5)).results(seed, noise=0.02)
        ratios = planned(rows).ratios
        for name in RATIOS:
            scores[name] += list((ratios.values[name] - truth[name]) / ratios.uncertainty(name))
    for name in RATIOS:
        assert np.sqrt(np.nanmean(np.square(scores[name]))) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("error", "columns", "change"),
    [("dp=2%", ["Δp [mbar]"], lambda x: 1.02 * x), ("T_wall=0.1K", ["Wall [°C]"], lambda x: x + 0.1)],
)
def test_an_instruments_effect_is_that_of_misreading_the_whole_sheet(error, columns, change):
    readings, _ = COILS_IN_AIR.readings("Water", 4)
    misread = readings.assign(**{name: change(readings[name]) for name in columns})
    stated, shifted = planned(readings, error=error).ratios, planned(misread).ratios
    for name in RATIOS:
        actual = np.log(shifted.values[name] / stated.values[name])[8:]
        np.testing.assert_allclose(stated.effects[name][error.partition("=")[0]][8:], actual, atol=0.003)
    if error.startswith("dp"):  # it does not cancel in f itself
        np.testing.assert_allclose(stated.effects["f_darcy"]["dp"], 0.02, rtol=0.01)


def test_a_transition_gets_two_correlations(quick_models):
    rig = COILS_IN_AIR._replace(
        Re=(100, 1e4), friction=lambda Re, p, e, d: (e / p) ** 0.5 * max(500 / Re, 0.5 * (Re / 1000) ** -0.2)
    )
    laws = campaign(rig.results(points=12)[0].drop(columns="Nu")).correlations
    low, high = (law for law in laws if law["of"] == "inserts")
    assert low["ranges"]["Re"][1] < 1000 < high["ranges"]["Re"][0]
    exponents = [float(re.search(r"Re\^(-[\d.]+)", law["formula"])[1]) for law in (low, high)]
    assert exponents == pytest.approx([-1, -0.2], abs=0.02)


def test_rows_in_transition_bend_neither_correlation(quick_models):
    def nusselt(Re, Pr, p, e, d):
        laminar, turbulent = (lambda Re: 0.9 * Re ** (1 / 3)), (lambda Re: 0.03 * Re**0.85)
        return (e / p) ** 0.2 * Pr**0.4 * through_transition(Re, laminar, turbulent, 2100, 4000)

    rig = COILS_IN_AIR._replace(Re=(500, 16e3), nusselt=nusselt)
    laws = campaign(rig.results(points=14)[0].drop(columns="f_darcy")).correlations[:2]
    exponents = [float(re.search(r"Re\^([\d.]+)", law["formula"])[1]) for law in laws]
    assert exponents == pytest.approx([1 / 3, 0.85], abs=0.03)
    assert all(law["within_percent"] <= 5 and "left out" in law["note"] for law in laws)


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        (COILS, {"plain": "Smoth"}, "Smooth"),
        (COILS[IS_PLAIN], {}, "only a plain tube"),
        (COILS[~IS_PLAIN].drop(columns="Pr"), {}, "needs Pr"),
        (COILS[~IS_PLAIN].rename(columns={"f_darcy": "f"}), {}, "--friction"),
        (COILS.drop(columns=["Nu", "f_darcy"]), {}, "neither Nu nor"),
        (RIGS / "double-pipe.csv", {}, "--wilson"),
        (COILS, {"bands": "5,ten"}, "--bands"),
        (COILS, {"style": "missing.mplstyle", "out": "never"}, "no style file"),
    ],
)
def test_refusals_name_the_cure(rows, options, words):
    with pytest.raises(InputError, match=words):
        campaign(rows, **options)
    assert not Path("never").exists()


def test_the_command_and_the_study_that_repeats_it(command, quick_models, monkeypatch):
    monkeypatch.setattr(journal_figures, "FIGURES", {"parity": journal_figures.Plots.parity})
    COILS.replace({"WC1": "=1+1 $a_b% & #"}).drop(columns=["Nu", "d [mm]"]).to_csv("coils.csv", index=False)
    Path("mine.mplstyle").write_text("figure.facecolor: yellow")
    options = ("d=20mm", "--bands", "3,7", "--style", "mine.mplstyle", "--width", "70", "--leave-out", "12")
    first = command("campaign", "coils.csv", *options, "--no-track", "--jobs", "1", "--json").json
    folder = Path("results/coils-campaign")
    picture = Image.open(folder / "figures/parity.png")
    assert picture.width == pytest.approx(70 / 25.4 * 600, abs=1) and picture.getpixel((0, 0))[:3] == (255, 255, 0)
    assert "±7%" in (folder / "figures/parity.svg").read_text("utf-8")
    assert openpyxl.load_workbook(io.BytesIO((folder / "tables.xlsx").read_bytes()))["inserts"]["A5"].data_type == "s"
    assert r"=1+1 \$a\_b\% \& \#" in (folder / "tables.tex").read_text("utf-8")
    Path("coils.csv").unlink()
    Path("mine.mplstyle").unlink()
    assert command("run", folder / "repeat/study.toml", "--out", "again", "--no-track", "--jobs", "1").status == 0
    second = json.loads(Path("again/study/result.json").read_text())
    assert len(first["rows"]) == 55 and (first["rows"], first["correlations"]) == (
        second["rows"],
        second["correlations"],
    )
    assert Path("again/study/figures/parity.png").read_bytes() == (folder / "figures/parity.png").read_bytes()


def test_the_shipped_campaign_finds_its_scripts_truth():
    found = prepare_campaign(load_campaign("made-up-coils"))
    assert set(found.rows.columns["origin"]) == {"synthetic"} and not found.warnings
    assert (found.check["Nu_offset"], found.check["f_offset"]) == pytest.approx((1.05, 0.97), abs=0.01)


def test_what_the_user_says_of_a_column_outlasts_the_reduction():
    readings, _ = WINGLETS.readings("Air", 15)
    readings = readings.rename(columns={"Attack angle [deg]": "q7"})
    found = planned(readings, fluid="air", define={"twist_ratio": "q7"}, ignore="Spacing", family="none")
    assert list(found.problems[-1].x) == ["Re", "twist_ratio"]
