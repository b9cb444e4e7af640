"""A family of the user's own, as one TOML file."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import PUBLIC_DATA, ROOT, needs_public_data

import workbench
from workbench import InputError

# The manual's own example, so that it cannot go stale.
DIMPLES = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "families.md").read_text(encoding="utf-8"), re.S)[1]
STRIP_FIN_J = (
    "0.6522 * Re^-0.5403 * s_h^-0.1541 * t_l^0.1499 * t_s^-0.0678"
    " * (1 + 5.269e-5 * Re^1.340 * s_h^0.504 * t_l^0.456 * t_s^-1.055)^0.1"
)


@pytest.fixture
def dimples():
    Path("dimples.toml").write_text(DIMPLES)
    return "dimples.toml"


def friction(Re, h_d, pitch, shift=1.0, C=0.9):
    """The example's formulas, written out."""
    start, end = shift * 900 * h_d**-0.15, shift * 3000
    share = np.clip(np.log(Re / start) / np.log(end / start), 0, 1)
    laminar = 64 / np.minimum(Re, start) * (1 + 2 * h_d)
    return laminar ** (1 - share) * (C * np.maximum(Re, end) ** -0.2 * h_d**0.3 * pitch**-0.1) ** share


def rig(**options):
    """Four tubes, with the pitch in metres where the family has millimetres."""
    Re, tubes = np.geomspace(200, 30_000, 20), []
    for seed, (h_d, pitch) in enumerate([(0.03, 6), (0.05, 15), (0.08, 9), (0.11, 18)]):
        f = friction(Re, h_d, pitch, **options) * np.exp(0.01 * np.random.default_rng(seed).standard_normal(20))
        tubes.append(pd.DataFrame({"Re": Re, "h_d": h_d, "pitch [m]": pitch / 1000, "f_darcy": f}))
    return pd.concat(tubes, ignore_index=True)


def test_it_predicts_its_formulas(dimples):
    Re = np.array([500, 2000, 9000, 50_000])
    found = workbench.load(dimples).predict(Re=Re, h="1mm", d="2cm", pitch="1cm", Pr=5)
    assert found["f_darcy"] == pytest.approx(friction(Re, 0.05, 10))
    assert found["Nu"][[0, 2]] == pytest.approx([4.364, 0.06 * 9000**0.8 * 5**0.4 * 0.05**0.2])
    assert list(found["regime"]) == ["laminar", "transition", "turbulent", "turbulent"]
    assert list(found["support"]) == ["correlation"] * 3 + ["extrapolation"]
    assert found["regime_limits"][0] == "stated"


def test_it_travels_inside_the_model_with_its_learned_limits(dimples, command):
    workbench.fit(rig(shift=1.4), "f_darcy", family=dimples, models="published,learned-limits", out="fit", track=False)
    Path(dimples).unlink()
    shutil.move("fit", "moved")
    found = workbench.load("moved").predict(Re=1700, h_d=0.06, pitch=12, Pr=5)
    assert found["f_darcy"] == pytest.approx(friction(1700, 0.06, 12, shift=1.4), rel=0.02)
    assert (found["regime"], found["regime_limits"]) == ("laminar", "learned")
    assert found["Nu"] == pytest.approx(4.364)
    (repeated,) = command("run", "moved/repeat/study.toml", "--out", "again", "--no-track", "--json").json
    assert repeated["best"] == "learned-limits"


def test_its_named_constants_can_be_refitted(dimples):
    found = workbench.fit(rig(C=1.2), "f_darcy", refit=dimples).parameters
    assert found["f_darcy-turbulent.C"]["value"] == pytest.approx(1.2, rel=0.05)
    assert found["f_darcy-turbulent.a"]["value"] == pytest.approx(-0.2, abs=0.01)


def test_it_serves_where_a_family_name_does(dimples, command):
    assert len(command("correlations", dimples, "--json").json) == 4
    assert {"h_d", "pitch", "f_darcy"} <= {name.split()[0] for name in workbench.synth(dimples, rows=3)}
    best = workbench.optimize(dimples, minimize="f_darcy", Re=9000)["inputs"]
    assert (best["h_d"], best["pitch"]) == pytest.approx((0.02, 20), rel=1e-3)
    compared = workbench.regimes(rig().head(20), "f_darcy", family=dimples)
    assert compared["Re_cl_published"][0] == pytest.approx(900 * 0.03**-0.15, rel=1e-3)


@pytest.mark.parametrize(
    ("right", "wrong", "key"),
    [
        ("C * Re^a", "C Re^a", "friction.f_darcy.turbulent"),
        ("C * Re^a", "C * Rey^a", "friction.f_darcy.turbulent: Unknown name 'Rey'"),
        ("C * Re^a", "-C * Re^a", "friction.f_darcy.turbulent has no positive value"),
        ("C * Re^a", "C * (Re - 5000)", "friction.f_darcy.turbulent is not positive at Re = 3000"),
        ("C * Re^a", "open('made', 'w') * Re", "friction.f_darcy.turbulent"),
        ("C * Re^a", "C * Pr", "cannot depend on Pr"),
        ("[200, 30000]", "[30000, 200]", "inputs.Re"),
        ("[200, 30000]", "200", "inputs.Re needs a range"),
        ("[regimes]", "[regime]", "regime: Unknown key"),
        ("Re_ct = 3000", "Re_ct = 300", "regimes.Re_ct"),
        ("Re_ct = 3000", "", "regimes.Re_ct is missing"),
        ("Re_ct = 3000", "Re_ct =", "not valid TOML"),
        ("friction.f_darcy", "friction.f", "friction.f: say which"),
        ("C = 0.9", "C = nan", "constants.C"),
        ("source =", "# source =", "source is missing"),
    ],
)
def test_a_mistake_is_named_by_its_key(right, wrong, key):
    Path("faulty.toml").write_text(DIMPLES.replace(right, wrong))
    with pytest.raises(InputError, match=re.escape(key)):
        workbench.load("faulty.toml")
    assert not Path("made").exists()


def test_a_file_saved_on_windows():
    Path("saved.toml").write_bytes(DIMPLES.replace("\n", "\r\n").encode("utf-8-sig"))
    found = workbench.load("saved.toml").predict(Re=9000, h_d=0.05, pitch=10)
    assert found["f_darcy"] == pytest.approx(friction(9000, 0.05, 10))


def test_the_least_that_a_file_needs():
    Path("least.toml").write_text('source = "Blasius"\ninputs.Re = [4e3, 1e5]\nfriction.f_fanning = "0.079 * Re^-0.25"')
    found = workbench.load("least.toml").predict(Re=10_000)
    assert found["f_darcy"] == pytest.approx(0.0316)
    assert not {"Nu", "regime"} & set(found)


def test_the_strip_fin_example_is_manglik_and_bergles():
    Re, s_h, t_l, t_s = 1000, 0.4, 0.05, 0.1
    j = 0.6522 * Re**-0.5403 * s_h**-0.1541 * t_l**0.1499 * t_s**-0.0678
    j *= (1 + 5.269e-5 * Re**1.340 * s_h**0.504 * t_l**0.456 * t_s**-1.055) ** 0.1
    f = 9.6243 * Re**-0.7422 * s_h**-0.1856 * t_l**0.3053 * t_s**-0.2659
    f *= (1 + 7.669e-8 * Re**4.429 * s_h**0.920 * t_l**3.767 * t_s**0.236) ** 0.1
    found = workbench.load("strip-fin").predict(Re=Re, s="2mm", h="5mm", t="0.2mm", l="4mm")
    assert (found["j"], found["f_fanning"], found["Nu"]) == pytest.approx((j, f, j * Re * 0.7 ** (1 / 3)))


@needs_public_data
def test_a_default_fit_on_strip_fins_beats_the_correlation_on_surfaces_that_it_never_saw():
    rows = pd.read_csv(PUBLIC_DATA / "strip_fins.csv").dropna(subset="j")
    folds, ours = pd.factorize(rows["surface"])[0] % 4, []
    for fold in range(4):
        result = workbench.fit(rows[folds != fold], "j", family="strip-fin", models="published,rescaled,blend")
        ours.append(workbench.predict(result, rows.loc[folds == fold, ["Re", "s_h", "t_l", "t_s"]])["j"])
    alone = rows.eval(STRIP_FIN_J.replace("^", "**"))
    assert (pd.concat(ours) / rows["j"] - 1).abs().mean() < 0.97 * (alone / rows["j"] - 1).abs().mean()
