"""The heat supplied against the heat that reached the fluid, and which of them the results rest on.

The fluid's own heat, G c_p (T_out − T_in), is the one that crossed the wall. But thermometers cannot measure a small
rise well. Such a row takes the heat supplied, times the share of it that reaches the fluid in the whole sheet.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..physics import InputError
from .heat_input import heat_inputs
from .readings import Log, Results, largest, typical
from .run import Run
from .uncertainty import Pooled

HEAT_SOURCES = ("fluid", "heater", "mean")
SMALL_RISE = 3.0  # K; thermometers that are good to 0.05 K measure it within 2.4%
ERROR_OF_A_RISE = 0.07  # K, for two such thermometers, where too few rows show their scatter
WARNED_IMBALANCE, DOUBTFUL_IMBALANCE = 0.05, 0.15
STRAY_RISE, STRAY_SHARE = 0.5, 0.25  # a row that is off by both, in K and as a share, has a slip in it
FEWEST_FOR_SCATTER, FEWEST_FOR_A_TREND = 3, 4
CLEAR_LOSS, CLEAR_TREND = 2.0, 4.0  # in standard errors


class Balanced(NamedTuple):
    run: Run
    pooled: Pooled | None  # how the share depends on the rows, where some row uses it


def balance_results(run: Run) -> Results:
    """Heats are given as sizes, whichever way they flow. Between two streams, the hot one supplies."""
    if run.heat_rate is None:
        return {}
    results = {"heat_rate": np.abs(run.heat_rate)}
    if run.received is None or run.supplied is None:
        return results
    supplied, received = run.supplied, run.received
    if run.annulus and typical(received) < 0:
        supplied, received = received, supplied
    return results | {
        "heat_supplied": np.abs(supplied),
        "imbalance_percent": 100 * (supplied - received) / supplied,
        "share_received": run.received / run.supplied,
    }


def choose_heat(run: Run, source: str | None, is_needed: bool, log: Log) -> Balanced:
    """The run with its heat taken from `source`, or by the rule above. `is_needed`: the rig's results rest on it."""
    if run.received is None or run.supplied is None:
        _describe_one_side(run, source, is_needed, log)
        return Balanced(run, None)
    share, pooled = np.ones(run.x.rows), None
    is_small = _is_rise_small(run)
    if source:
        from_rise = np.full(run.x.rows, {"fluid": 1.0, "heater": 0.0, "mean": 0.5}[source])
        taken = {
            "fluid": "the fluid's rise",
            "heater": _supplier(run),
            "mean": f"the mean of {_supplier(run)} and the fluid's rise",
        }
        log.note(f"The heat is taken from {taken[source]}, as you asked.")
    else:
        from_rise = np.where(is_small, 0.0, 1.0)
        log.note(f"The heat is the fluid's own, from its rise in temperature, and is checked against {_supplier(run)}.")
        if is_small.any():
            share, pooled = _pooled_share(run, is_small)
            _describe_share(run, is_small, share, pooled is not None, log)
    run = replace(run, from_rise=from_rise).changed({"heat_share": share})
    _check_balance(run, is_small, log, is_the_fluids=not source and (pooled is not None or not is_small.any()))
    _check_routes(run, log)
    return Balanced(run, pooled)


def _supplier(run: Run) -> str:
    return "the stream in the annulus" if run.annulus else next(iter(heat_inputs(run.x, run.heated_area)))


def _expected_rise(run: Run) -> np.ndarray:
    """If all of the heat reached the fluid. Unlike the measured rise, it has none of the thermometers' noise."""
    return np.abs(run.supplied / run.tube.capacity_rate)


def _is_rise_small(run: Run) -> np.ndarray:
    expected = _expected_rise(run)
    is_small = np.fmax(expected, run.tube.change / 2) < SMALL_RISE
    if run.annulus:  # the other stream is no better a guide where its own change is smaller still
        is_small &= run.annulus.change > expected
    return (is_small | np.isnan(run.tube.change)) & np.isfinite(expected)


def _pooled_share(run: Run, is_small: np.ndarray) -> tuple[np.ndarray, Pooled | None]:
    """The share of the heat that reaches the fluid, fitted to all rows with the square of their rise as weights.

    A hotter tube loses more, so the share may fall with the rise, where the rows clearly show that. It is 1 where
    no row has a good rise, and together they show no loss.
    """
    shares, rise = balance_results(run)["share_received"], np.nan_to_num(_expected_rise(run))
    is_known = np.isfinite(shares) & (rise > 0)
    if not is_known.any():
        return np.ones(len(rise)), None
    departure = np.abs(shares - typical(shares[is_known & ~is_small] if (is_known & ~is_small).any() else shares))
    is_stray = (departure > STRAY_SHARE) & (departure * rise > STRAY_RISE)
    is_known &= ~is_stray if (is_known & ~is_stray).any() else True
    weights, shares = np.where(is_known, rise, 0.0), np.where(is_known, shares, 0.0)
    basis = np.column_stack([np.ones(len(rise)), rise])
    if is_known.sum() >= FEWEST_FOR_A_TREND and np.ptp(rise[is_known]) > 0.2 * rise[is_known].max():
        influence, errors = _weighted_fit(basis, shares, weights)
        if abs(influence[1] @ shares) > CLEAR_TREND * errors[1]:
            return basis @ influence @ shares, Pooled("heat balance", basis, influence)
    influence, errors = _weighted_fit(basis[:, :1], shares, weights)
    share = float(influence[0] @ shares)
    if is_small[is_known].all() and abs(1 - share) < CLEAR_LOSS * errors[0]:
        return np.ones(len(rise)), None
    return np.full(len(rise), share), Pooled("heat balance", basis[:, :1], influence)


def _weighted_fit(basis: np.ndarray, shares: np.ndarray, rises: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrix that turns the rows' shares into the coefficients, and the coefficients' standard errors."""
    inverse = np.linalg.pinv(basis * rises[:, None])
    influence = inverse * rises
    count, residuals = np.count_nonzero(rises), rises * (shares - basis @ (influence @ shares))
    scatter = (
        np.sqrt(residuals @ residuals / (count - basis.shape[1])) if count >= FEWEST_FOR_SCATTER else ERROR_OF_A_RISE
    )
    return influence, scatter * np.linalg.norm(inverse, axis=1)


def _describe_share(run: Run, is_small: np.ndarray, share: np.ndarray, is_measured: bool, log: Log) -> None:
    start = (
        f"In {log.listed(is_small)} the rise is under {SMALL_RISE:g} K, too small to measure well. There the heat "
        f"is from {_supplier(run)}"
    )
    if is_measured:
        log.note(f"{start}, times the share that reaches the fluid in the whole sheet, {typical(share[is_small]):.1%}.")
    else:
        log.note(f"{start}: the rows show no loss beyond their scatter.")


def _check_balance(run: Run, is_small: np.ndarray, log: Log, is_the_fluids: bool) -> None:
    imbalance = balance_results(run)["imbalance_percent"] / 100
    is_blurred = is_small | (run.annulus.change < SMALL_RISE if run.annulus else False)
    is_off = np.abs(imbalance) > WARNED_IMBALANCE
    # On a small rise an imbalance may be only the thermometers' noise, which the median leaves out.
    if (is_off & ~is_blurred).any() or abs(typical(imbalance)) > WARNED_IMBALANCE:
        giver, taker = ("the hot stream", "the cold one") if run.annulus else (_supplier(run), "the fluid")
        cure = " The results rest on the heat of the tube's fluid; --heat chooses another." * is_the_fluids
        log.warn(
            f"The heat balance is off by over {WARNED_IMBALANCE:.0%} in {log.listed(is_off)}. Typically {taker} takes "
            f"up {1 - typical(imbalance[is_off]):.1%} of the heat from {giver}. Check the insulation, the flow meter "
            f"and the thermometers.{cure}"
        )
    smaller_rise = np.fmin(_expected_rise(run), run.annulus.change if run.annulus else np.inf)
    is_doubtful = (np.abs(imbalance) > DOUBTFUL_IMBALANCE) & (np.abs(imbalance) * smaller_rise > STRAY_RISE)
    log.fault(
        is_doubtful, f"the heat from {_supplier(run)} and the fluid's rise differ by over {DOUBTFUL_IMBALANCE:.0%}"
    )


def _check_routes(run: Run, log: Log) -> None:
    """Where the sheet states the heat in two ways, and no rise decides between them."""
    if run.annulus or run.supplied is None:
        return
    (first, heat), *others = heat_inputs(run.x, run.heated_area).items()
    for name, other in others:
        gap = np.abs(np.abs(other / heat) - 1)
        is_the_fluids = run.received is not None and largest(np.abs(other / run.received) - 1) < WARNED_IMBALANCE
        if largest(gap) > WARNED_IMBALANCE and not is_the_fluids:
            log.warn(
                f"The heat from {first} and from {name} differ by up to {largest(gap):.0%}, and {name} was not used. "
                "Leave the wrong one out with --ignore."
            )
            log.fault(
                gap > DOUBTFUL_IMBALANCE,
                f"the heat from {first} and from {name} differ by over {DOUBTFUL_IMBALANCE:.0%}",
            )


def _describe_one_side(run: Run, source: str | None, is_needed: bool, log: Log) -> None:
    if source in ("fluid", "mean") and run.received is None:
        raise InputError(f"--heat {source} needs the fluid's rise in temperature: T_in and T_out, or dT_fluid.")
    if source in ("heater", "mean") and run.supplied is None:
        raise InputError(f"--heat {source} needs the heat supplied: Q, voltage and current, or the annulus's flow.")
    if not is_needed:
        return
    if run.received is None:
        supplier = "heat_flux" if run.supplied is None else _supplier(run)
        log.note(f"The heat input is taken from {supplier}. With T_in and T_out, a heat balance would show any loss.")
        _check_routes(run, log)
        return
    log.note("The heat input is taken from the rise from T_in to T_out.")
    if (is_tiny := run.tube.change < SMALL_RISE / 3).any():
        log.warn(
            f"In {log.listed(is_tiny)} the fluid's temperature changes by under {SMALL_RISE / 3:g} K, so an error of "
            "0.1 K moves the heat by over 10%. Give the heater's power too, if the rig has one."
        )
