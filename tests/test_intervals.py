"""The one rule for intervals."""

import numpy as np
import pytest
from conftest import power_law_rows

import workbench


def biased_tubes(seed, geometries, bias):
    rows = power_law_rows(seed, geometries)
    return rows.assign(
        Nu=rows["Nu"] * np.exp(np.repeat(np.random.default_rng(seed + 999).normal(0, bias, geometries), 8))
    )


@pytest.mark.parametrize(("geometries", "bias"), [(12, 0.03), (4, 0.1)])
def test_intervals_cover_new_geometries(geometries, bias):
    covered = []
    for seed in range(25):
        fresh = biased_tubes(seed + 100, 23, bias)
        answer = workbench.predict(workbench.fit(biased_tubes(seed, geometries, bias), "Nu", models="power"), fresh)
        covered.append(fresh["Nu"].between(answer["Nu_low"], answer["Nu_high"]).mean())
    assert 0.85 <= np.mean(covered) <= 0.96


def test_the_interval_grows_as_a_bayesian_regression_says():
    """Within the tested ranges: s^2 (1 + 1/G) (1 + d^2) + x' (X'X / s^2 + I / 0.2^2)^-1 x."""
    rows = biased_tubes(0, 5, 0.05).assign(e_d=np.repeat([0.05, 0.08, 0.07, 0.12, 0.2], 8))
    result = workbench.fit(rows, "Nu", models="power")
    logs, point = np.log(rows[["Re", "p_d", "e_d"]]), {"Re": 4e3, "p_d": 0.6, "e_d": 0.18}
    centred, x = (logs - logs.mean()).to_numpy(), np.log(list(point.values())) - logs.mean().to_numpy()
    s = result.winner.interval.half_width / 1.645 / np.sqrt(1 + 1 / 5)
    d = np.linalg.norm((centred - x) / np.ptp(centred, axis=0), axis=1).min()
    variance = s**2 * (1 + 1 / 5) * (1 + d**2) + x @ np.linalg.solve(
        centred.T @ centred / 8 / s**2 + np.eye(3) / 0.04, x
    )
    found = result.predict(**point)
    assert np.log(found["Nu_high"] / found["Nu"]) == pytest.approx(1.645 * np.sqrt(variance), rel=1e-3)


def test_the_reported_coverage_is_of_the_interval_that_a_model_file_gives(monkeypatch):
    """A model file of the other coils, with the scatter that the fold assumed, gives the counted intervals."""
    monkeypatch.setattr("workbench.study.coverage.expected_scatter", lambda likelihoods: 0.02)
    result = workbench.fit("wire-coil-friction", "f_darcy", models="published")
    problem, winner = result.problem, result.winner
    for fold in result.folds:
        others = workbench.study.run_fit(problem.take(~fold))
        found = others.predict(**{name: values[fold] for name, values in problem.x.items()})
        assert np.log(found["f_darcy_high"] / found["f_darcy"]) == pytest.approx(winner.left_out_half_width[fold], 1e-4)
    inside = np.abs(np.log(winner.left_out / problem.sample.y)) <= winner.left_out_half_width
    assert result.coverage == inside.mean() < 1


def test_a_target_that_changes_sign_has_an_interval_in_its_own_unit():
    rows = power_law_rows()[["Re", "p_d"]]
    rows["gain"] = np.log(rows["Re"] / 5e3) - rows["p_d"] + np.random.default_rng(0).normal(0, 0.1, 48)
    widths = []
    for unit in (1, 1000):
        found = workbench.fit(rows.assign(gain=unit * rows["gain"]), "gain", form="a*log(Re) + b*p_d + c")
        answer = found.predict(Re=5e3, p_d=1)
        widths.append((answer["gain_high"] - answer["gain"]) / unit)
    assert widths[0] == pytest.approx(widths[1], rel=1e-3) and 0.13 < widths[0] < 0.3
