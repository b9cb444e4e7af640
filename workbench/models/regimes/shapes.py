"""The shapes that a curve may have: a laminar line up to Re_cl, a turbulent line from Re_ct, and a transition between.

A shape is a sum of terms. `start` and `end` are columns, so each term has a row for every pair of limits.
"""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

Terms = dict[str, np.ndarray]

# The expected size of each term, and its standard deviation. The slopes span those of the published
# correlations: -1 to -0.6 in laminar flow, and -0.4 to 0 in turbulent flow.
SIZES = {
    "level": (0.0, 3.0),
    "any slope": (-0.4, 0.5),
    "laminar slope": (-0.87, 0.13),
    "turbulent slope": (-0.22, 0.12),
    "rise": (0.25, 0.45),  # through the transition
    "flattening": (0.0, 0.008),  # of the turbulent line, which shows over decades of Re
    "arch": (0.0, 0.1),  # of the transition, above a straight line
    "first step": (0.3, 0.35),
    "second step": (0.0, 0.1),
}
# What it takes for a bend to be a limit.
POINTS_BESIDE = 2
FLATTEST_LAMINAR, TURBULENT_SLOPES = -0.5, (-0.6, 0.15)
LEAST_BEND, LEAST_SECOND_BEND, LEAST_DEPARTURE = 0.2, 0.1, 0.05
CLEAR_STEP, LONG_STRETCH = 0.15, np.log(5.0)
NARROWEST_STEPPED = 0.5  # in a narrower transition, a step cannot be told from the rise
DEEPEST_STEP = -0.4  # a deeper one is the far side of a mistyped point
LATEST_LONE_END = np.log(10_000)  # with no laminar flow in sight, a later bend is a rough wall's, and not Re_ct
# Penalties in log probability. The first is small, so that a curve which no flow has is not forced to show limits.
UNPHYSICAL, MISLABELLED = 12.0, 1000.0


def corners(u: np.ndarray, start: np.ndarray, end: np.ndarray, rounding: float = 0.0) -> Terms:
    """Three straight lines, whose corners are `rounding` wide."""
    past_start, past_end = _hinge(u - start, rounding), _hinge(u - end, rounding)
    return {
        "level": np.ones_like(past_start),
        "laminar slope": u - start - past_start,
        "turbulent slope": past_end,
        "rise": (past_start - past_end) / (end - start),
        "flattening": past_end**2,
    }


def s_curve(u: np.ndarray, start: np.ndarray, end: np.ndarray) -> Terms:
    """The share of turbulent flow grows along an S, so neither limit is a corner."""
    terms = corners(u, start, end)
    share = terms["rise"] ** 2 * (3 - 2 * terms["rise"])
    return terms | {"laminar slope": (1 - share) * (u - start), "turbulent slope": share * (u - end), "rise": share}


def steps(u: np.ndarray, start: np.ndarray, end: np.ndarray, width: float) -> Terms:
    """An arch, with a step of this width at each limit."""
    terms = corners(u, start, end)
    return terms | {
        "arch": 4 * terms["rise"] * (1 - terms["rise"]),
        "first step": np.clip((u - start) / width + 0.5, 0, 1),
        "second step": np.clip((u - end) / width + 0.5, 0, 1),
    }


def settling(u: np.ndarray, start: np.ndarray, end: np.ndarray) -> Terms:
    """A jump that levels off, as in closely wound coils. Authors put Re_cl at its foot, or up to 10% past it."""
    foot = start - 0.05
    return steps(u, foot, end, width=0.2) | {"first step": 1 - np.exp(-np.maximum(u - foot, 0) / 0.25)}


def one_line(u: np.ndarray, start: np.ndarray, end: np.ndarray) -> Terms:
    """No limit at all."""
    return {"level": np.ones((1, len(u))), "any slope": u[np.newaxis] - u.mean()}


def _hinge(distance: np.ndarray, rounding: float) -> np.ndarray:
    return rounding * np.logaddexp(0, distance / rounding) if rounding else np.maximum(distance, 0)


class Shape(NamedTuple):
    chance: float  # before the points are seen
    terms: Callable[[np.ndarray, np.ndarray, np.ndarray], Terms]
    vagueness: tuple[float, float] = (0.0, 0.0)  # in u: how far each limit may be from where the shape has it
    waviness: float = 0.003  # the size of its slow departures from the terms
    # The terms may be departures from the family's own "curve", or from this shape between the family's "lines".
    follows: Literal["curve", "lines", None] = None
    freedom: float = 1.0  # the share of their usual spread that the terms have


FRICTION_SHAPES = (
    Shape(0.51, corners),
    Shape(0.08, partial(corners, rounding=0.07), vagueness=(0.03, 0.03)),
    Shape(0.08, partial(corners, rounding=0.14), vagueness=(0.05, 0.05)),
    Shape(0.01, s_curve, vagueness=(0.05, 0.05)),
    Shape(0.10, partial(corners, rounding=0.03), waviness=0.04),  # rough pipes, and curves over many decades
    Shape(0.10, partial(steps, width=0.2), vagueness=(0.03, 0.25)),
    Shape(0.06, partial(steps, width=0.02), vagueness=(0.0, 0.25)),
    Shape(0.06, settling, vagueness=(0.07, 0.4)),
)
ROUGHLY_THE_FAMILYS = Shape(0.2, corners, waviness=0.05, follows="curve", freedom=0.7)
FAMILY_SHAPES = (
    Shape(0.3, corners, follows="curve", freedom=0.06),
    Shape(0.05, partial(corners, rounding=0.11), vagueness=(0.05, 0.05), follows="lines", freedom=0.2),
    Shape(0.02, s_curve, vagueness=(0.05, 0.05), follows="lines", freedom=0.2),
    ROUGHLY_THE_FAMILYS,
)
LINES = (Shape(0.9, one_line), Shape(0.1, one_line, waviness=0.04))


def judged(
    u: np.ndarray, start: np.ndarray, end: np.ndarray, sizes: Terms | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each curve: whether it shows Re_cl, whether it shows Re_ct, and its penalty if no flow has it.

    `sizes` are those of its terms, or None for a family's own curve, whose bends are limits by definition.
    """
    distinct = u[np.r_[True, np.diff(np.floor(u / 0.03)) > 0]]  # repeats of one flow show no slope
    start_inside, end_inside = is_among(distinct, start), is_among(distinct, end)
    if sizes is None:
        return start_inside, end_inside & (start_inside | (end < LATEST_LONE_END)), np.zeros(len(start))
    laminar, turbulent, width = sizes["laminar slope"], sizes["turbulent slope"], end - start
    first_step, second_step = sizes.get("first step", 0.0), sizes.get("second step", 0.0)

    leaves_laminar = (sizes["rise"] + first_step) / width - laminar > LEAST_BEND
    shows_start = start_inside & leaves_laminar & (laminar < FLATTEST_LAMINAR)
    departure = sizes["rise"] + second_step - turbulent * width  # of the transition from the turbulent line
    bends = np.abs(departure) > np.maximum(LEAST_SECOND_BEND * width, LEAST_DEPARTURE)
    bends_alone = (departure > LEAST_BEND * width) & (end < LATEST_LONE_END)
    is_turbulent = (turbulent > TURBULENT_SLOPES[0]) & (turbulent < TURBULENT_SLOPES[1])
    shows_end = end_inside & is_turbulent & bends & (shows_start | bends_alone)

    # After a step up, a stretch that falls as turbulent flow does, and is long or never bends, is turbulent flow.
    # So is a long stretch that is level, as in a rough pipe.
    slope = sizes["rise"] / width
    falls = (slope < -0.1) & ((np.abs(departure) < CLEAR_STEP) | (width > LONG_STRETCH) | ~shows_end)
    is_level = (slope < 0.05) & (u[-1] - start > LONG_STRETCH) & ~shows_end
    is_mislabelled = start_inside & (first_step > CLEAR_STEP) & (falls | is_level)
    if "first step" in sizes:
        is_mislabelled |= (width <= NARROWEST_STEPPED) | (np.minimum(first_step, second_step) < DEEPEST_STEP)
    penalty = UNPHYSICAL * (start_inside & ~leaves_laminar) + MISLABELLED * is_mislabelled
    return shows_start & (penalty == 0), shows_end & (penalty == 0), penalty


def is_among(u: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Whether each limit has enough of the sorted points on both sides."""
    before = np.searchsorted(u, limits)
    return np.minimum(before, len(u) - before) >= POINTS_BESIDE
