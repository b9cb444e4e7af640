"""Which geometries can be built: the lower limits that a search keeps to."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ..physics import FAMILIES
from ..physics.correlation import Inputs, Values
from ..runtime import Model

THINNEST_STRIP = 0.4e-3  # in metres, as in Panchbhaya (2020)


class BuildLimit(NamedTuple):
    """The least value of one input, which may depend on the others."""

    name: str
    least: Callable[[Inputs], Values]

    def shortfall(self, x: Inputs) -> Values:
        """By what share the input is too small. The geometry can be built where this is at most zero."""
        return 1 - x[self.name] / self.least(x) - 1e-9


def build_limits(model: Model, bore: float | None = None) -> list[BuildLimit]:
    """The family's limits. With no family, those of a built-in one whose geometry the model has."""
    limits = {}
    for family in [model.family] if model.family else FAMILIES.values():
        own = _own_names(model, family.geometry) if family.least_buildable else {}
        for name, least in family.least_buildable.items() if own else ():
            limits[own[name]] = BuildLimit(own[name], _in_own_names(least, own))
    if bore and "thickness_ratio" in limits:
        name, in_any_bore = limits["thickness_ratio"]
        limits[name] = BuildLimit(name, lambda x: np.maximum(in_any_bore(x), THINNEST_STRIP / bore))
    return [_allowing_tested(limit, model) for limit in limits.values()]


def _own_names(model: Model, geometry: tuple[str, ...]) -> dict[str, str]:
    """What the model calls each of these inputs, or nothing if it lacks one."""
    units = {entry.name: entry.unit for entry in model.inputs}
    own = {meant: name for name, meant in model.reader.match(list(geometry)).items() if name in units}
    if geometry == ("p_d", "e_d") and not own and units.get("p") and units.get("p") == units.get("e"):
        return {"p_d": "p", "e_d": "e"}  # the limit on pitch over wire holds for the lengths too
    return own if len(own) == len(geometry) else {}


def _in_own_names(least: Callable[[Inputs], Values], own: Mapping[str, str]) -> Callable[[Inputs], Values]:
    return lambda x: least({meant: x[name] for meant, name in own.items() if name in x})


def _allowing_tested(limit: BuildLimit, model: Model) -> BuildLimit:
    """What the user has tested could be built, so the limit gives way to it."""
    share = 1.0
    for fit in model.fits:
        tested = fit.tested_values()
        if limit.name in tested:
            shares = 1 - limit.shortfall({entry.name: entry.low for entry in model.inputs} | tested)
            share = min(share, float(np.min(shares, where=shares > 0.01, initial=1.0)))
    return limit._replace(least=lambda x: share * limit.least(x))
