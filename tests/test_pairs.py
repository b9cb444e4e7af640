"""A fit of Nu and a fit of friction, used together."""

import numpy as np
import pandas as pd
import pytest

import workbench
from workbench.runtime import dumps


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Tapes in one fluid, whose Pr the sheet does not state."""
    twist, Re = np.repeat([3.0, 4, 6, 8], 5), np.tile(np.geomspace(6e3, 3e4, 5), 4)
    rows = pd.DataFrame({"Re": Re, "twist_ratio": twist, "Nu": 0.1 * Re**0.8 * twist**-0.3})
    rows["f_darcy"] = 2 * Re**-0.25 * twist**-0.5
    folders = [tmp_path_factory.mktemp(target) for target in ("Nu", "f_darcy")]
    for folder, target in zip(folders, ("Nu", "f_darcy"), strict=True):
        fitted = workbench.fit(rows, target, inputs="Re,twist_ratio", models="power")
        (folder / "model.json").write_text(dumps(fitted.model))
    return folders


def test_ratios_in_a_named_fluid_are_an_extrapolation_of_a_Nu_with_no_Pr(pair):
    model = workbench.load(pair[0], together_with=pair[1:])
    assert model.predict(Re=6000, twist_ratio=4)["support"] == "data"
    in_air = model.predict(Re=6000, twist_ratio=4, Pr=0.7)
    assert in_air["support"] == "extrapolation" and "takes no Pr" in in_air["note"]
    best = workbench.optimize(pair[0], together_with=pair[1:], maximize="Nu_ratio", Re=6000, Pr=0.7)
    assert best["inputs"]["twist_ratio"] == pytest.approx(3, rel=0.05)


def test_bounds_from_zero_suggest_no_absurd_tape(pair):
    assert workbench.suggest(pair[0], twist_ratio=(0, 5))["twist_ratio"].min() >= 1.5


def test_the_correlation_for_publishing_predicts(pair, command):
    (row,) = command("predict", pair[0], "--correlation", "Re=10000", "twist_ratio=5", "--json").json
    assert row["Nu"] == pytest.approx(0.1 * 1e4**0.8 * 5**-0.3, rel=1e-3)
