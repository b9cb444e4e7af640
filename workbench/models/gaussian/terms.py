"""The parts of the Gaussian process, and what is believed of their sizes before the rows are seen."""

from typing import Literal, NamedTuple

import numpy as np

from ..arranged_sample import ArrangedSample


class Belief(NamedTuple):
    """A log-normal prior. With a dozen geometries, the rows alone would choose extreme scales."""

    median: float
    deviation: float  # of the logarithm


class Term(NamedTuple):
    """A random function: its amplitude, times a Matérn curve in `axes`, times a factor."""

    name: str
    amplitude: Belief
    axes: list[int] = []
    length: Belief = Belief(1.0, 1.0)  # in spans of the data
    slopes: list[int] = []  # the factor is a sum of random slopes in these inputs
    is_own: bool = False  # each geometry has a draw of its own, which says nothing of another geometry
    kind: Literal["each axis", "one group"] = "each axis"  # "one group" is a curve in Re * a^p * b^q


EXPONENT, CORRECTION_EXPONENT = 0.25, 0.15
FLOW_EXPONENT = Belief(1.0, 0.3)
GROUP_EXPONENT = 0.8  # the deviation of p and q, which are normal around zero
OWN_OFFSET, OWN_CURVE = Belief(0.03, 0.8), Belief(0.02, 0.8)  # what rigs and workshops usually give
SHORTEST_MISFIT = 0.01


def misfit_of_trend(arranged: ArrangedSample) -> float:
    """How far the rows are from a power law. The smooth parts are expected to be about that large."""
    design = np.column_stack([np.ones(len(arranged.z)), arranged.x[:, arranged.inputs]])
    residuals = arranged.z - design @ np.linalg.lstsq(design, arranged.z, rcond=1e-3)[0]
    return max(float(residuals.std()), SHORTEST_MISFIT)


def terms_for(arranged: ArrangedSample, misfit: float) -> list[Term]:
    along, across = arranged.along, arranged.across
    exponent = CORRECTION_EXPONENT if arranged.is_correction else EXPONENT
    every_axis = list(range(len(arranged.names)))
    terms = [Term("shared", Belief(misfit, 1.0), every_axis, Belief(1.2, 0.9))]
    if along:
        flow_exponent = Belief(exponent, 0.7) if arranged.is_correction else FLOW_EXPONENT
        terms.append(Term("flow trend", flow_exponent, slopes=along))
    if across:
        terms.append(Term("geometry trend", Belief(exponent, 0.6), slopes=across))
    if along and across:
        sweep, bend = along[:1], Belief(0.6, 0.7)
        terms += [
            Term("flow", Belief(0.7 * misfit, 1.0), along, bend),
            Term("geometry", Belief(0.5 * misfit, 1.0), across),
            Term("changing exponents", Belief(exponent / 2.5, 1.0), sweep, bend, slopes=across),
            # Roughness, pitch and length move a transition along Re, as in Re*e/d or Re*d/L.
            Term("shifted", Belief(0.5 * misfit, 1.0), sweep + across, Belief(0.5, 0.7), kind="one group"),
        ]
    if arranged.curves is not None:
        terms.append(Term("own offset", OWN_OFFSET, is_own=True))
        if along:
            terms.append(Term("own curve", OWN_CURVE, along[:1], Belief(0.6, 0.7), is_own=True))
    return terms


def matern(squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Matérn 5/2 correlation at squared distances, and minus twice its slope in them."""
    radius = np.sqrt(5 * squares)
    decay = np.exp(-radius)
    return (1 + radius + radius * radius / 3) * decay, 5 / 3 * (1 + radius) * decay
