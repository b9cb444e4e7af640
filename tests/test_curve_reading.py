"""Re_cl and Re_ct from friction curves whose limits are known."""

import numpy as np
import pandas as pd
import pytest
from conftest import PUBLIC_DATA, needs_public_data
from hypothesis import given, settings
from hypothesis import strategies as st
from rigs import LOW, THIN, blended_friction, coil_rig, curves_of, family_rig, learned_family

from workbench.models.regimes.curves import curve_of
from workbench.models.regimes.reading import read_curves


def read_rig(rig, family=None):
    """Each coil's true limits beside its reading."""
    tubes = [tube for _, tube in rig.groupby("coil")]
    readings = read_curves(curves_of(rig, family))
    return [
        (tube["true_cl"].iloc[0], tube["true_ct"].iloc[0], found) for tube, found in zip(tubes, readings, strict=True)
    ]


def read_one(Re, f, noise=0.0, seed=0):
    scatter = np.exp(noise * np.random.default_rng(seed).standard_normal(len(Re)))
    return read_curves([curve_of(np.asarray(Re, dtype=float), np.asarray(f) * scatter)])[0]


def shown(reading):
    return [bool(limit and limit.is_shown) for limit in (reading.Re_cl, reading.Re_ct)]


def pipe(Re, start, end):
    """64/Re, then a straight log-log line, then Blasius."""
    share = np.clip(np.log(Re / start) / np.log(end / start), 0, 1)
    return (64 / np.minimum(Re, start)) ** (1 - share) * (0.3164 * np.maximum(Re, end) ** -0.25) ** share


@pytest.mark.parametrize("shifts", [(0.7, 0.8), (1.9, 1.4)], ids=["early", "very late"])
def test_limits_of_shifted_rigs(shifts):
    for start, end, found in read_rig(coil_rig(0, shifts, coils=THIN[:3])):
        assert shown(found) == [True, True]
        assert found.Re_cl.value == pytest.approx(start, rel=0.08)
        assert found.Re_ct.value == pytest.approx(end, rel=0.15)


def test_the_interval_reaches_back_to_where_an_s_shaped_transition_starts():
    for start, _, found in read_rig(coil_rig(0, coils=THIN[:3], friction=blended_friction)):
        assert found.Re_cl.low < start < found.Re_cl.high < 1.6 * found.Re_cl.low


def test_intervals_hold_the_truth_on_sparse_and_noisy_curves():
    held, widths = [], []
    for seed, (points, noise) in enumerate([(9, 0.015), (14, 0.03), (25, 0.05)]):
        for start, end, found in read_rig(coil_rig(seed, shifts=(1.2 + 0.2 * seed, 1.2), points=points, noise=noise)):
            for truth, limit in ((start, found.Re_cl), (end, found.Re_ct)):
                held.append(limit.low <= truth <= limit.high)
                widths.append(limit.high / limit.low)
    assert np.mean(held) >= 0.8
    assert np.median(widths) < 1.5


@pytest.mark.parametrize("family", [None, "wire-coil"])
def test_intervals_hold_the_onset_of_closely_wound_coils(family):
    held = []
    for seed, shift in enumerate([1.15, 1.45, 1.8]):
        for start, _, found in read_rig(family_rig(seed, "wire-coil", LOW, shifts=(shift, 1.2)), family):
            held.append(found.Re_cl.low <= start <= found.Re_cl.high < 1.25 * found.Re_cl.low)
    assert np.mean(held) >= 0.85


@pytest.mark.parametrize("friction", [{}, {"friction": blended_friction}], ids=["straight", "S-shaped"])
def test_a_fit_learns_the_limits_that_its_tubes_show(friction):
    rig = coil_rig(3, **friction)
    learned = learned_family(rig, "wire-coil").transition(rig.groupby("coil").first())
    read = [(found.Re_cl.value, found.Re_ct.value) for _, _, found in read_rig(rig, "wire-coil")]
    assert np.mean(np.transpose(read) / learned, axis=1) == pytest.approx([1, 1], abs=0.03)


def test_a_pipe_is_abrupt_in_darcy_or_fanning():
    Re = np.geomspace(400, 40_000, 40)
    darcy, fanning = (read_one(Re, pipe(Re, 2200, 3100) / divisor, noise=0.015) for divisor in (1, 4))
    assert darcy.shape == "abrupt"
    assert (darcy.Re_cl.value, darcy.Re_ct.value) == pytest.approx((2200, 3100), rel=0.08)
    assert (fanning.Re_cl.value, fanning.Re_ct.value) == pytest.approx((darcy.Re_cl.value, darcy.Re_ct.value))


def test_a_jump_is_placed_between_its_two_points():
    Re = np.geomspace(400, 40_000, 30)
    found = read_one(Re, np.where(Re < 2300, 64 / Re, 0.3164 * Re**-0.25), noise=0.01)
    assert found.shape == "abrupt"
    assert Re[Re < 2300].max() < found.Re_cl.value <= found.Re_ct.value < Re[Re > 2300].min()


@pytest.mark.parametrize(
    ("span", "expected"),
    [((80, 700), [False, False]), ((80, 2100), [True, False]), ((1300, 9000), [False, True])],
    ids=["laminar", "ends in transition", "starts in transition"],
)
def test_only_the_limits_among_the_points_are_shown(span, expected):
    ((_, _, found),) = read_rig(coil_rig(0, coils=THIN[:1], span=span, points=20))
    assert shown(found) == expected


@settings(max_examples=15)
@given(st.floats(-1, 0.1), st.floats(0, 0.08), st.integers(5, 40), st.floats(50, 20_000), st.integers(0, 99))
def test_a_noisy_power_law_has_no_limits(exponent, noise, points, lowest, seed):
    Re = np.geomspace(lowest, 40 * lowest, points)
    assert shown(read_one(Re, Re**exponent, noise, seed)) == [False, False]


def read_repeatedly(law, seed):
    """Five readings at each of 14 settings of the valve. They agree far better than the settings follow the law."""
    rng = np.random.default_rng(seed)
    settings_of_valve = np.geomspace(500, 30_000, 14)
    Re = np.repeat(settings_of_valve, 5) * np.exp(rng.normal(0, 0.003, 70))
    return read_one(Re, law(Re) * np.repeat(np.exp(rng.normal(0, 0.03, 14)), 5), noise=0.003, seed=seed)


@pytest.mark.parametrize("seed", range(4))
def test_repeated_readings_of_one_flow_count_once(seed):
    assert shown(read_repeatedly(lambda Re: 3 * Re**-0.5, seed)) == [False, False]
    found = read_repeatedly(lambda Re: pipe(Re, 2100, 3200), seed)
    assert (found.Re_cl.value, found.Re_ct.value) == pytest.approx((2100, 3200), rel=0.25)


def test_a_mistyped_point_is_named_and_is_no_transition():
    Re = np.geomspace(4000, 90_000, 20)
    found = read_one(Re, 0.3164 * Re**-0.25 * np.where(np.arange(20) == 7, 10, 1), noise=0.01)
    assert shown(found) == [False, False]
    assert found.outliers == pytest.approx([Re[7]])


@needs_public_data
@pytest.mark.parametrize("query", ["pipe == '17'", "fluid == 'Air'", "Re > 0"])
def test_stanton_and_pannell_show_the_textbook_transition(query):
    rows = pd.read_csv(PUBLIC_DATA / "stanton_pannell.csv").query(query)
    found = read_one(rows["Re"], rows["f_darcy"])
    assert shown(found) == [True, True]
    assert 1900 < found.Re_cl.value < 2400 < found.Re_ct.value < 4000


@needs_public_data
def test_rough_turbulent_pipes_have_no_limits():
    rows = pd.read_csv(PUBLIC_DATA / "nikuradse.csv").query("Re > 10_000")
    curves = [curve_of(tube["Re"].to_numpy(), tube["f_darcy"].to_numpy()) for _, tube in rows.groupby("pipe")]
    assert [shown(found) for found in read_curves(curves)] == [[False, False]] * 6
