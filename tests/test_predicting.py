import json
import sys
from pathlib import Path

import fluids
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, execute
from openpyxl import load_workbook

import workbench
from workbench.campaigns.spec import load_campaign
from workbench.runtime import Fit, Model

W03 = ("d=7mm", "p=7.5mm", "e=1.4mm")
FIXTURES = ROOT / "tests" / "fixtures"


def test_a_family_needs_no_fitting(command):
    (row,) = command("predict", "wire-coil", "Re=940", *W03, "--json").json
    assert (row["tsp_class"], row["regime"], row["support"]) == ("intermediate", "transition", "correlation")
    assert row["tsp"] == pytest.approx(35.3, abs=0.05) and "Pr = 6" in row["note"]
    assert row["f_darcy"] == pytest.approx(4 * row["f_fanning"]) == pytest.approx(row["f_ratio"] * 64 / 940)
    assert row["tef"] == pytest.approx(row["Nu_ratio"] / row["f_ratio"] ** (1 / 3))
    assert all(row[f"{name}_low"] < row[name] < row[f"{name}_high"] for name in ("f_darcy", "Nu", "tef"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("wire-coil", "Re=0", *W03), "Re"),
        (("wire-coil", "Re=nan", *W03), "Re"),
        (("wire-coil", "Re=900", "p_d=0.1", "e_d=0.2"), "impossible"),
        (("wire-coil", "Re=900", "p_d=1"), "e_d"),
        (("wire-coil", "Re=900", "colour=2", *W03), "colour"),
        (("wire-coil", "Re=9:1:5", *W03), "low to high"),
        (("wire-coil", "Re=1:9:99999999999", *W03), "1,000,000"),
        (("wirecoil", "Re=900"), "wire-coil"),
    ],
)
def test_bad_input_is_named(command, words, cause):
    assert command("predict", *words, "--json").refused(cause)


def test_out_of_range_and_abrupt_transition_are_flagged(command):
    near, far = command("predict", "wire-coil", "Re=650,50000", "p_d=0.5", "e_d=0.1", "--json").json
    assert "abrupt" in near["note"] and far["support"] == "extrapolation" and "Re is outside" in far["note"]


def test_a_bad_row_does_not_stop_the_batch(command):
    Path("rows.csv").write_text("label,Re,p_d,e_d\n=1+1,940,1.2,0.09\nb,-5,1.2,0.09\nc,oops,1.2,0.09\n")
    good, *bad = command("predict", "wire-coil", "--input", "rows.csv", "--output", "out.xlsx", "--json").json
    assert good["f_darcy"] > 0 and all(row["f_darcy"] is None and "Re" in row["note"] for row in bad)
    label = load_workbook("out.xlsx").active["A2"]
    assert (label.value, label.data_type) == ("=1+1", "s")
    assert command("predict", "wire-coil", "--input", "rows.csv", "--output", "rows.csv").refused("replace the input")


def test_sweeps_combine(command):
    assert command("predict", "pipe", "Re=100:1000:10", "ks_d=0,0.01", "--output", "out.csv").status == 0
    rows = pd.read_csv("out.csv")
    assert len(rows) == 20 and list(rows["f_darcy"][::2]) == pytest.approx([64 / Re for Re in range(100, 1001, 100)])


def test_one_printed_equation(command):
    (row,) = command("correlations", "wire-coil-1.6", "Re=940", "p_d=1", "e_d=0.0714", "--json").json
    assert "misprinted" in row["note"]
    assert len(command("correlations", "--json").json) > len(command("correlations", "pipe", "--json").json) == 10


def test_datasets_are_listed_and_shown(command):
    assert "helical-coils" in command("datasets").out and "0.007" in command("datasets", "wire-coil-geometry").out
    assert len(command("datasets", "wire-coil-friction", "--json").json["data"]) == 20


def test_predict_loads_no_heavy_library():
    probe = "import sys, workbench; workbench.load('pipe').predict(Re=900); print(*sys.modules)"
    assert not {"pandas", "scipy", "sklearn", "mlflow", "matplotlib"} & set(
        execute(sys.executable, "-c", probe).out.split()
    )


def test_format_1_opens_with_every_kind_of_predictor():
    # The fixture's numbers are round, so that each output follows by hand at x = 4.
    found = workbench.load(FIXTURES / "model-format-1.json").predict(x=4, profile="sharp")
    matern = (1 + 5**0.5 + 5 / 3) * 2.718281828459045 ** -(5**0.5)
    expected = {"formula": 3 * 4**0.5, "trees": 2 + 1, "kernel": 2 * matern, "corrected": 6 + 3 * 0.5, "average": 4.5}
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert (found["formula_low"], found["support"]) == (pytest.approx(5.5), "data")


def test_format_2_opens_with_a_sum_a_prior_and_a_family_of_its_own():
    model = workbench.load(FIXTURES / "model-format-2.json")
    found = model.predict(Re=[4000, 10_000], **{"depth ratio": 0.1})
    assert found["gain"] == pytest.approx([10 * 0.1 + 2] * 2) and list(found["support"]) == ["data", "correlation"]
    assert (found["Re_cl"][0], found["f_darcy"][1]) == pytest.approx((1000 * 1.5 * 0.1 / 0.05, 0.5 * 0.1))
    assert "power" in workbench.export_model(model, "latex", "model.tex").read_text("utf-8")  # its short formula


def test_format_3_opens_with_a_plain_tube_a_gap_and_an_interval_that_grows():
    # The law is 2 Re^-0.25 p_d^-0.5. The half-width is 0.04, with 0.03 more in quadrature at the largest pitch.
    found = workbench.load(FIXTURES / "model-format-3.json").predict(Re=[1e4, 1e4, 3.5e4], p_d=[1, 4, 2])
    assert found["f_darcy"][:2] == pytest.approx([0.2, 0.1], rel=1e-4)
    assert np.log(found["f_darcy_high"] / found["f_darcy"])[:2] == pytest.approx([0.04, 0.05])
    assert found["f_ratio"][0] == pytest.approx(0.2 / (1.1 * fluids.Colebrook(1e4, 0)), rel=1e-3)
    assert list(found["support"]) == ["correlation", "correlation", "extrapolation"]


def test_a_format_1_campaign_file_is_read_whole():
    spec = load_campaign(FIXTURES / "campaign-format-1.toml").spec
    assert (spec.plain, spec.leave_out, spec.error, spec.width) == ("Plain", [9], {"dp": "1%"}, 190)


def test_a_format_1_study_file_runs(command):
    (result,) = command("run", FIXTURES / "study-format-1.toml", "--no-track", "--json").json
    assert result["study"] == "study-format-1" and result["parameters"]["b"]["value"] == 1.5


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: text.replace('["const", 3.0]', '["const", 3.1]'), "checksum"),
        (lambda text: json.dumps(json.loads(text) | {"format_version": 99}), "newer"),
        (lambda text: "[]", "not a model"),
    ],
)
def test_a_damaged_or_newer_model_file(command, damage, cause):
    Path("model.json").write_text(damage((FIXTURES / "model-format-1.json").read_text()))
    assert command("predict", ".", "x=4", "profile=sharp").refused("model.json", cause)


def test_carried_numbers_stay_numbers_and_a_blank_pr_is_assumed(command):
    Path("rows.csv").write_text("tilt,Re,Pr\n-5.5,900,3\n3.5,900,\n")
    assert command("predict", "pipe", "--input", "rows.csv", "--output", "out.csv").status == 0
    rows = pd.read_csv("out.csv")
    assert list(rows["tilt"]) == [-5.5, 3.5] and list(rows["Pr"]) == [3, 6] and "assumed" in rows["note"][1]


def test_dimensions_must_agree():
    model = workbench.load("wire-coil")
    assert "disagrees" in model.predict(Re=940, d=7, p=7.5, e=1.4, p_d=3)["note"]
    with pytest.raises(workbench.InputError, match="unit for both"):
        model.predict(Re=940, d="7mm", p=["7.5mm", 7.5], e="1.4mm")


def test_a_fit_of_the_first_release_keeps_its_range_of_Re():
    fitted = workbench.fit("wire-coil-friction", "f_darcy", models="published", cv="none").model.fits[0].document
    old = fitted | {"provenance": fitted["provenance"] | {"workbench": "0.1.0"}}
    supports = [Model("coil", [Fit(fit)]).predict(Re=20_000, p_d=1.5, e_d=0.08)["support"] for fit in (fitted, old)]
    assert supports == ["correlation", "extrapolation"]
