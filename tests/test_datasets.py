"""Each curated table against its own redundant columns."""

import runpy

import numpy as np
import pytest
from conftest import curated
from numpy.testing import assert_allclose

from workbench.data.catalogue import CAMPAIGNS, DATASETS, card, shipped_names


@pytest.mark.parametrize("name", shipped_names(DATASETS))
def test_card_and_origin(name):
    facts, rows = card(name), curated(name)
    assert facts["source"] and facts["table"]
    assert set(rows["origin"]) == {facts["origin"]} <= {"measured", "cfd"}
    assert set(facts["units"]) <= set(rows) and "f" not in rows


def test_wire_coil_ratios_follow_from_millimetres():
    rows = curated("wire-coil-geometry")
    assert_allclose(rows[["p_d", "e_d"]], rows[["p", "e"]].div(rows["d"], axis=0), rtol=1e-6)
    assert_allclose(rows["p"] / rows["e"], rows["p_e_printed"], rtol=1e-3)
    assert_allclose(rows["p_d"] ** 5 / rows["e_d"] ** 2, rows["tsp"], rtol=0.01)


def test_critical_reynolds_errors():
    rows = curated("wire-coil-critical-re")
    for name in ("Re_cl", "Re_ct"):
        assert_allclose(100 * abs(rows[name] / rows[f"{name}_correlation"] - 1), rows[f"{name}_error"], atol=0.06)


def test_no_mean_deviation_exceeds_its_maximum():
    rows = curated("wire-coil-deviations")
    assert (rows["measured_mean"] <= rows["measured_max"]).all()
    assert not (rows["stated_mean"] > rows["stated_max"]).any()


def test_wire_coil_friction():
    rows = curated("wire-coil-friction")
    smooth = np.where(rows["Re"] <= 2000, 16 / rows["Re"], 0.079 * rows["Re"] ** -0.25)
    assert_allclose(rows["f_darcy"], 4 * rows["f_ratio"] * smooth, rtol=1e-6)
    assert_allclose(rows.groupby("coil")["f_ratio"].transform("mean"), rows["mean_f_ratio"], atol=0.005)


def test_wire_coil_nusselt_ratios():
    rows, smooth = curated("wire-coil-nusselt"), curated("wire-coil-smooth-nusselt").set_index("Re")["Nu"]
    assert_allclose(
        rows.groupby("coil")["Nu"].transform("mean") / smooth.mean(), rows["mean_Nu_ratio_printed"], atol=0.011
    )
    like_for_like = (rows["Nu"] / rows["Re"].map(smooth)).groupby(rows["coil"]).mean()
    assert_allclose(like_for_like, [3.29, 2.93, 1.35, 3.05], atol=0.006)


def test_the_thickest_wire_cools_the_absorber_most():
    rows = curated("wire-coil-absorber").dropna(subset="drop")
    assert set(rows.loc[rows.groupby("Re")["drop"].idxmax(), "coil"]) == {"W03"}


@pytest.mark.parametrize("name", ["tape-multiple", "tape-helical"])
def test_tape_enhancement(name):
    rows = curated(name)
    tef = (rows["Nu"] / rows["Nu"][0]) / (rows["f_darcy"] / rows["f_darcy"][0]) ** (1 / 3)
    assert_allclose(tef[1:], rows["tef"][1:], atol=0.015)


def test_tape_designs_are_near_the_plain_tubes_enhancement():
    rows, plain = curated("tape-designs"), curated("tape-multiple").iloc[0]
    assert_allclose(
        (rows["Nu"] / plain["Nu"]) / (rows["f_darcy"] / plain["f_darcy"]) ** (1 / 3), rows["tef"], atol=0.075
    )
    assert (rows["D"] == rows["H"] + 2).all()


def test_receiver_tables():
    rows = curated("receiver-performance").pivot(index="Re", columns="insert")
    ratios = {name: rows[name]["half-pitch"] / rows[name]["plain"] for name in ("Nu", "f_darcy")}
    assert_allclose(ratios["Nu"] / ratios["f_darcy"] ** (1 / 3), rows["tef"]["half-pitch"], atol=0.015)
    flow, walls = curated("receiver-flow"), curated("receiver-temperatures")
    assert_allclose(flow["velocity"] / flow["Re"], 0.92e-4, rtol=1e-6)
    assert_allclose(flow["mass_flow"], flow["velocity"] * 1e6 / (287 * 614) * np.pi * 0.03**2, atol=6e-4)
    assert_allclose(walls["T_wall_plain"] - walls["T_wall_tape"], walls["wall_drop"], atol=0.05)


def test_corrugated_tables():
    rows, bore = curated("corrugated-risers"), 0.01905
    speed = rows["mass_flow"] / (997 * np.pi * bore**2 / 4)
    assert_allclose(997 * speed * bore / 8.92e-4, rows["Re"], rtol=0.003)
    assert_allclose(2 * rows["dp"] * bore / (997 * speed**2), rows["f_darcy"], rtol=0.005)
    sizes, smooth = curated("corrugated-geometry"), curated("corrugated-smooth-nusselt")
    assert_allclose(2 * sizes["e"] / sizes["d"], [0.05, 0.05, 0.1, 0.1], rtol=0.002)
    assert_allclose(100 * (1 - smooth["Nu_sieder_tate"] / smooth["Nu"]), smooth["deviation"], atol=0.06)


def test_helical_coils():
    rows = curated("helical-coils").query("case != 'S'")
    radius = rows["R_base"] * (1 + rows["contraction"]) / 2
    assert_allclose(rows["Re"] * np.sqrt(6 / radius), rows["De"], rtol=5e-4)
    assert_allclose(rows["p"] / (2 * np.pi * radius), rows["gamma_printed"], atol=6e-4)
    assert_allclose(17_000 * rows["p"] / np.hypot(2 * np.pi * radius, rows["p"]), rows["height"], atol=1)
    assert_allclose(rows["De"] / (1 - rows["gamma"] ** 2), rows["He"], rtol=2e-4)
    assert_allclose(0.01 * 4182 * (rows["T_out"] - 300), rows["Q"], atol=0.5)


def test_the_made_up_campaign_is_what_its_script_writes_and_says_so():
    shipped = (CAMPAIGNS / "made-up-coils.csv").read_text("utf-8")
    assert shipped == runpy.run_path(str(CAMPAIGNS / "make_coils.py"))["sheet"]()
    assert shipped.startswith("Made-up") and all(line.endswith(",synthetic") for line in shipped.splitlines()[6:])
