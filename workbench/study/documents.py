"""A candidate as one entry of a model file's `fits`. docs/model-format.md describes the keys."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from ..models.prior import Prior
from ..runtime.families import family_entry
from .ground import Ground
from .outcome import Outcome
from .problem import Problem

MOST_SHOWN_ROWS = 2000


class Documents:
    """What all the candidates of a fit have in common is worked out once."""

    def __init__(self, problem: Problem, prior: Prior | None) -> None:
        self.problem, self.prior = problem, prior
        self.real = problem.scored | problem.simulated
        self.ground = Ground(problem.sample.take(problem.scored), problem.sample.take(self.real))

    @cached_property
    def support(self) -> dict[str, Any]:
        origin = Counter(sorted(self.problem.origins[self.problem.scored])).most_common(1)[0][0]
        ground, points = self.ground, self.ground.points.tolist()
        return {"origin": origin, "points": points, "radius": ground.radius, "ties": ground.ties, "gaps": ground.gaps}

    @cached_property
    def rows(self) -> dict[str, Any]:
        """The real rows, for an explorer to draw."""
        problem = self.problem
        rows = np.flatnonzero(self.real)
        rows = rows[:: int(np.ceil(len(rows) / MOST_SHOWN_ROWS))]
        return {
            "inputs": {name: values[rows].tolist() for name, values in problem.x.items()},
            "target": problem.sample.y[rows].tolist(),
            "geometry": problem.geometries.labels[rows].tolist(),
            "origin": problem.origins[rows].tolist(),
        }

    def shared(self) -> dict[str, Any]:
        sample = self.problem.sample
        return {
            "target": sample.target,
            "unit": self.problem.unit,
            "inputs": [
                spec._asdict() | {"levels": list(spec.levels), "aliases": list(spec.aliases)}
                for spec in self.ground.inputs
            ],
            "link": "log" if sample.is_log else "identity",
            "support": self.support,
            "rows": self.rows,
        }

    def own(self, outcome: Outcome) -> dict[str, Any]:
        """The keys in which one candidate differs from another."""
        fitted, prior = outcome.fitted, None
        if self.prior and (fitted.rests_on or self.prior.rows):  # every model has seen the CFD rows
            ranges = {name: list(limits) for name, limits in (self.prior.ranges or {}).items()}
            prior = {"source": self.prior.source, "ranges": ranges or None}
        return {
            "model": outcome.name,
            "family": family_entry(fitted.family),
            "uses_prior": fitted.uses_prior,
            "prior": prior,
            "predictor": fitted.node,
            "interval": {
                **outcome.interval._asdict(),
                "untested_regimes": self.ground.untested_regimes(fitted.family),
            },
            "formula": outcome.formula,
            "parameters": fitted.parameters,
        }
