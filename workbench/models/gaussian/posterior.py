"""The Gaussian process's mean, as a linear regression on each part's own basis functions."""

from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.spatial.distance import cdist

from ...formula import Expr, as_expr
from ..arranged_sample import ArrangedSample
from ..sample import SYNTHETIC, formula_node
from .scales import LEVEL_VARIANCE, Scaled, Scales
from .terms import matern

MOST_POINTS, MOST_POINTS_ON_A_LINE, MOST_OWN_POINTS = 400, 40, 12
FINEST_SPACING = 0.02  # in lengths: closer points add nothing
JITTER = 1e-9


class Curve:
    """A Matérn function, as bumps on points that cover the rows."""

    def __init__(self, scaled: Scaled, arranged: ArrangedSample) -> None:
        self.directions = scaled.directions
        positions = arranged.x @ self.directions
        most = MOST_POINTS_ON_A_LINE if positions.shape[1] == 1 else MOST_POINTS
        self.points = _spread_out(positions, MOST_OWN_POINTS if scaled.term.is_own else most)
        among = matern(cdist(self.points, self.points, "sqeuclidean"))[0]
        self.root = np.linalg.cholesky(among + JITTER * np.eye(len(self.points)))
        bumps = matern(cdist(self.points, positions, "sqeuclidean"))[0]
        self.basis = solve_triangular(self.root, bumps, lower=True).T  # its coefficients are standard normal

    def node(self, coefficients: np.ndarray, arranged: ArrangedSample) -> dict[str, Any]:
        return {
            "kind": "kernel",
            "features": [arranged.linear(0.0, direction).program() for direction in self.directions.T],
            "length_scales": [1.0] * self.directions.shape[1],
            "points": self.points.tolist(),
            "weights": solve_triangular(self.root.T, coefficients).tolist(),
        }


class Posterior:
    """`left_out` predicts each row from the geometries of the other inner checks."""

    def __init__(self, arranged: ArrangedSample, scales: Scales) -> None:
        self.arranged, self.scales = arranged, scales
        self.blocks: list[tuple[float, Curve | None, int | None]] = [(LEVEL_VARIANCE**0.5, None, None)]
        own = []
        for scaled in scales.terms:
            curve = Curve(scaled, arranged) if scaled.term.axes else None
            if scaled.term.is_own:
                own.append(self._basis(scaled.amplitude, curve, None))
            elif scaled.term.slopes:
                self.blocks += [(scaled.amplitude / arranged.sizes[i], curve, i) for i in scaled.term.slopes]
            else:
                self.blocks.append((scaled.amplitude, curve, None))
        bases = [self._basis(*block) for block in self.blocks]
        basis = np.hstack(bases)
        shares = self._normal_equations(basis, own)
        whole = sum(shares.values())
        self.coefficients = np.split(_solved(whole), np.cumsum([part.shape[1] for part in bases])[:-1])
        self.left_out = np.zeros(len(arranged.z))
        for check, rows in enumerate(arranged.left_out()):
            others = sum(share for other, share in shares.items() if other != check)
            self.left_out[rows] = basis[rows] @ _solved(others)

    def _basis(self, amplitude: float, curve: Curve | None, slope: int | None) -> np.ndarray:
        basis = amplitude * (curve.basis if curve else np.ones((len(self.arranged.z), 1)))
        return basis if slope is None else basis * self.arranged.x[:, [slope]]

    def _normal_equations(self, basis: np.ndarray, own: list[np.ndarray]) -> dict[int, Any]:
        """Each inner check's share of them, with the target as the last row and column."""
        arranged = self.arranged
        precision = np.sqrt(arranged.weights)[:, None] / self.scales.noise
        rows = np.column_stack([basis, arranged.z]) * precision
        if arranged.curves is not None:
            _discount_own_parts(rows, np.hstack(own) * precision, arranged.curves)
        shares = {}
        for check in np.unique(arranged.checks):
            part = rows[arranged.checks == check]
            shares[int(check)] = part.T @ part
        return shares

    def trend(self) -> tuple[float, np.ndarray]:
        """The level, and the slope in each feature, that remain far from the rows."""
        level, slopes = 0.0, np.zeros(len(self.arranged.names))
        for (amplitude, curve, slope), coefficients in zip(self.blocks, self.coefficients, strict=True):
            if curve is None and slope is None:
                level = amplitude * coefficients[0]
            elif curve is None:
                slopes[slope] = amplitude * coefficients[0]
        return level, slopes

    def nodes(self, share: float) -> list[dict[str, Any]]:
        """Predictors that add up to `share` times the mean."""
        arranged = self.arranged
        share *= arranged.unit
        level, slopes = self.trend()
        nodes = [formula_node(arranged.linear(share * level, share * slopes))]
        for (amplitude, curve, slope), coefficients in zip(self.blocks, self.coefficients, strict=True):
            if curve:
                node = curve.node(share * amplitude * coefficients, arranged)
                nodes.append(node if slope is None else _times(node, arranged.feature(slope)))
        return nodes


def _discount_own_parts(rows: np.ndarray, own: np.ndarray, curves: np.ndarray) -> None:
    """Shrink, in place, whatever a geometry's own offset and curve could explain. What is left is independent."""
    starts = np.flatnonzero(np.r_[True, np.diff(curves) != 0])
    for start, end in zip(starts, np.r_[starts[1:], len(curves)], strict=True):
        if curves[start] != SYNTHETIC:
            patterns, sizes, _ = np.linalg.svd(own[start:end], full_matrices=False)
            taken = 1 - 1 / np.hypot(1, sizes)
            rows[start:end] -= (patterns * taken) @ (patterns.T @ rows[start:end])


def _solved(normal: Any) -> np.ndarray:
    matrix = normal[:-1, :-1]
    # With exact data the matrix is huge, and its rounding errors would outweigh the prior's 1.
    matrix = matrix + np.diag(1 + 1e-13 * np.diag(matrix))
    return cho_solve(cho_factor(matrix, check_finite=False), normal[:-1, -1], check_finite=False)


def _times(node: dict[str, Any], factor: Expr) -> dict[str, Any]:
    """A predictor times a formula, written as a correction to nothing."""
    zero = formula_node(as_expr(0.0))
    return {"kind": "corrected", "prior": zero, "correction": node, "fade": factor.program(), "link": "identity"}


def _spread_out(positions: np.ndarray, most: int) -> np.ndarray:
    """Points that cover the others: each is the farthest from those before it."""
    chosen, gaps = [0], np.full(len(positions), np.inf)
    while len(chosen) < most:
        gaps = np.minimum(gaps, cdist(positions[chosen[-1:]], positions, "sqeuclidean")[0])
        if gaps.max() < FINEST_SPACING**2:
            break
        chosen.append(int(gaps.argmax()))
    return positions[chosen]
