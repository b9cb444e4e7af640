"""The steps of the search: ways to grow a shape, with starts for the new numbers, and ways to simplify it."""

from collections.abc import Callable, Iterator
from itertools import combinations, combinations_with_replacement, permutations, product
from typing import Any

import numpy as np

from .shapes import Axis, Factor, Product

ONE = Product()
DEEPEST = 2
LEVELS_FOR_A_BEND = 4  # an input needs this many distinct values before a curve in it can be checked
SIMPLE_OUTER_EXPONENTS = (1.0, -1.0, 2.0, -2.0, 0.5, -0.5, 1 / 3)

Rebuild = Callable[[Product], Product]


def places(shape: Product, depth: int = 0, put: Rebuild = lambda new: new) -> Iterator[tuple[Product, int, Rebuild]]:
    """Every Product in the tree, with its depth and a function that gives the tree with it replaced."""
    yield shape, depth, put
    for i, factor in enumerate(shape.factors):
        for j, term in enumerate(factor.terms):

            def inner(new: Product, i: int = i, j: int = j, factor: Factor = factor) -> Product:
                return put(_with(shape, i, factor._replace(terms=(*factor.terms[:j], new, *factor.terms[j + 1 :]))))

            yield from places(term, depth + 1, inner)


def _with(shape: Product, position: int, *factors: Factor) -> Product:
    return Product(shape.level, (*shape.factors[:position], *factors, *shape.factors[position + 1 :]))


def _plus(shape: Product, *factors: Factor) -> Product:
    return Product(shape.level, (*shape.factors, *factors))


def _without(shape: Product, *axes: int) -> Product:
    return Product(shape.level, tuple(f for f in shape.factors if f.kind != "power" or f.axes[0] not in axes))


def _grid(*choices: Any) -> np.ndarray:
    return np.array(list(product(*choices)), dtype=float).T


def plain(i: int, axis: Axis, slope: Any = 0.0) -> Factor:
    """An input's simplest factor. `slope` is its effect over one standard deviation."""
    return Factor("power", (i,), slope / axis.spread) if axis.positive else Factor("linear", (i,), slope)


def _term(i: int, axis: Axis, slope: Any) -> Factor:
    """Inside a sum, an input that reaches zero can have a power: the term vanishes there."""
    return Factor("power", (i,), slope / axis.spread) if axis.has_log else plain(i, axis, slope)


def _one_plus(term: Product, exponent: float, free: bool, sign: int = 1) -> Factor:
    return Factor("sum", (), exponent, free, None, (ONE, term), (1, sign))


def grown(shape: Product, axes: list[Axis], residuals: np.ndarray, in_logs: bool) -> Iterator[Product]:
    bending = [i for i, axis in enumerate(axes) if axis.distinct >= LEVELS_FOR_A_BEND]
    joint = _joint_term(axes, residuals) if len(axes) > 1 and bending else None
    for here, depth, put in places(shape):
        present = {(factor.kind, factor.axes) for factor in here.factors}
        for i, axis in enumerate(axes):
            factor = _term(i, axis, 0.1) if depth else plain(i, axis)
            if (factor.kind, factor.axes) not in present:
                yield put(_plus(here, factor))
        if depth == 0 and not in_logs:
            yield from _additive(here, axes, bending, joint)
        elif depth < DEEPEST and (depth == 0 or here != ONE):
            for i in bending:
                yield from map(put, _bends(here, i, axes[i], depth))
        for position, factor in enumerate(here.factors):
            yield from (put(_with(here, position, new)) for new in _widened(factor, axes, bending, joint))
    if in_logs:
        yield from _couplings(shape, axes, bending, joint)


def _bends(here: Product, i: int, axis: Axis, depth: int) -> Iterator[Product]:
    """Curvature in one input."""
    slope = next((f.exponent for f in here.factors if f.kind == "power" and f.axes == (i,)), 0.1)
    knots = np.array([-2.0, -0.7, 0.3, 1.5, 3.0])
    for side in (1, -1) if depth == 0 else (1,):
        yield _plus(_without(here, i), Factor("shift", (i,), side * slope, True, knots, (), (side,)))
        if axis.positive:
            yield _plus(
                _without(here, i), Factor("logpow", (i,), side * slope * np.exp(knots), True, knots, (), (side,))
            )
    slopes, positions = _grid((0.6, -0.6, 2.0, -2.0), (-1.2, 0.0, 1.2))
    gentle = Product(-slopes * positions, (_term(i, axis, slopes),))
    yield _plus(here, _one_plus(gentle, 1.0, False))
    # Sharp switches can sit anywhere, so they are tried all along the input.
    coordinate = axis.centred[axis.x > 0] / axis.spread if axis.has_log else axis.standard
    slopes, positions = _grid((1.5, -1.5, 8.0, -8.0, 25.0), np.quantile(coordinate, np.linspace(0.06, 0.94, 9)))
    sharp = Product(-slopes * positions, (_term(i, axis, slopes),))
    yield _plus(here, _one_plus(sharp, -1.0, False))
    if depth:
        return
    yield _plus(here, _one_plus(sharp, 0.1, True))
    yield _plus(here, _one_plus(gentle, -1.0, False))
    slopes, levels = _grid((0.3, -0.3, 1.0, -1.0), (-0.3, -1.5))
    below_one = Product(levels - 2 * np.abs(slopes), (_term(i, axis, slopes),))
    yield _plus(here, _one_plus(below_one, 1.0, False, -1))
    yield _plus(here, _one_plus(below_one, -1.0, True, -1))
    # A regime that switches on: the term is held at zero until the transition.
    trend = _term(i, axis, -0.5 * np.sign(sharp.factors[0].exponent))
    yield _plus(here, _one_plus(Product(0.0, (trend, _one_plus(sharp, -1.0, False))), 1.0, False))
    if axis.positive:
        yield _plus(here, Factor("linear", (i,)))
        yield _plus(here, Factor("cross", (i, i)))
        inner = Product(None, (plain(i, axis, slopes),))
        yield _plus(_without(here, i), Factor("exp", terms=(inner,), signs=(1,)))
    if axis.has_log:
        yield _plus(_without(here, i), Factor("logsum", (), 1.0, True, None, (ONE, gentle), (1, 1)))


def _couplings(shape: Product, axes: list[Axis], bending: list[int], joint: Product | None) -> Iterator[Product]:
    """Shapes in which two or more inputs act together."""
    for i, j in permutations(range(len(axes)), 2):
        if not axes[i].positive or not {i, j} & set(bending):
            continue
        yield _plus(shape, Factor("mixed", (i, j)))
        if axes[j].positive and i < j:
            yield _plus(shape, Factor("cross", (i, j)))
        if axes[j].positive and j in bending:
            term = Product(None, (plain(j, axes[j], np.array([-0.6, -0.15, 0.15, 0.6])),))
            yield _plus(_without(shape, i), Factor("varying", (i,), terms=(term,), signs=(1,)))
    for i, j in combinations([i for i in bending if axes[i].has_log], 2):
        first, second, levels, balance = _grid((1, -1), (1, -1), (-7.0, 7.0), (-1.5, 1.5))
        left, right = Factor("power", (i,), first), Factor("power", (j,), second)
        terms = Product(levels, (left,)), Product(levels + balance, (right,))
        yield _plus(_without(shape, i, j), Factor("logsum", (), 1.0, True, None, terms, (1, 1)))
        terms = (
            Product(None, (left._replace(exponent=first / 2),)),
            Product(balance, (right._replace(exponent=second / 2),)),
        )
        yield _plus(_without(shape, i, j), Factor("sum", (), 1.0, True, None, terms, (1, 1)))
    if joint is not None:
        for exponent, free in ((1.0, False), (-1.0, False), (0.5, True)):
            yield _plus(shape, _one_plus(joint, exponent, free))
        yield _plus(shape, _one_plus(joint._replace(level=joint.level - 3.0), 1.0, False, -1))
        yield _plus(shape, Factor("logsum", (), 1.0, True, None, (ONE, joint), (1, 1)))


def _joint_term(axes: list[Axis], residuals: np.ndarray) -> Product:
    """Starts for a power law in all inputs. ln(1 + T) bends along T's exponents, so the residuals point to them."""
    coordinates = np.array([axis.centred / axis.spread if axis.positive else axis.standard for axis in axes])
    pairs = list(combinations_with_replacement(range(len(axes)), 2))
    design = np.array([np.ones(len(residuals)), *coordinates, *(coordinates[i] * coordinates[j] for i, j in pairs)])
    hessian = np.zeros((len(axes), len(axes)))
    hessian[tuple(zip(*pairs, strict=True))] = np.linalg.lstsq(design.T, residuals, rcond=1e-6)[0][-len(pairs) :]
    directions = np.linalg.eigh(hessian + hessian.T)[1]
    which, sizes, levels = _grid((0, -1), (0.6, -0.6, 1.8, -1.8), (-1.5, 0.0, 1.5))
    slopes = directions[:, which.astype(int)] * sizes
    return Product(levels, tuple(_term(i, axis, slopes[i]) for i, axis in enumerate(axes)))


def _widened(factor: Factor, axes: list[Axis], bending: list[int], joint: Product | None) -> Iterator[Factor]:
    if not factor.free:
        yield factor._replace(free=True)
    if factor.kind in ("sum", "logsum") and len(factor.terms) < 3:
        slopes, levels = _grid((0.7, -0.7, 2.5, -2.5), (-1.0, -4.0))
        base = factor.terms[0].level or 0.0
        extras = [Product(base + levels, (_term(i, axes[i], slopes),)) for i in bending]
        extras += [] if ONE in factor.terms else [Product(base + levels)]
        for extra in extras + ([joint._replace(level=joint.level + base - 2)] if joint else []):
            yield factor._replace(terms=(*factor.terms, extra), signs=(*factor.signs, 1))


def _additive(root: Product, axes: list[Axis], bending: list[int], joint: Product | None) -> Iterator[Product]:
    """For a target that changes sign, the root is the value itself, and its factors are terms that add."""
    slopes = np.array([-1.0, -0.3, 0.3, 1.0])
    terms = [Product(None, joint.factors)] if joint else []
    for i in bending:
        terms += [Product(None, (factor,)) for factor in (_term(i, axes[i], slopes), Factor("linear", (i,), slopes))]
        yield _plus(root, Factor("linear", (i,)))
    for term in terms:
        yield _plus(root, Factor("exp", terms=(term,), signs=(1,)))


def simplified(shape: Product, axes: list[Axis]) -> Iterator[Product]:
    for here, _, put in places(shape):
        for position, factor in enumerate(here.factors):
            yield put(_with(here, position))
            if factor.kind in ("shift", "logpow", "varying") and axes[factor.axes[0]].positive:
                rest = _without(_with(here, position), *factor.axes)
                yield put(_plus(rest, Factor("power", factor.axes, 0.1)))
            if factor.free and factor.kind in ("sum", "logsum", "logpow", "shift"):
                nearest = min(SIMPLE_OUTER_EXPONENTS, key=lambda simple: abs(simple - factor.exponent))
                yield put(_with(here, position, factor._replace(exponent=nearest, free=False)))
            for j in range(1, len(factor.terms) if len(factor.terms) > 2 else 0):
                terms = factor.terms[:j] + factor.terms[j + 1 :]
                signs = factor.signs[:j] + factor.signs[j + 1 :]
                yield put(_with(here, position, factor._replace(terms=terms, signs=signs)))
            if factor.kind == "sum":
                yield from map(put, _regrouped(here, position))


def _powers(shape: Product) -> dict[int, float]:
    return {factor.axes[0]: factor.exponent for factor in shape.factors if factor.kind == "power"}


def _times(shape: Product, i: int, exponent: float) -> Product:
    total = _powers(shape).get(i, 0.0) + exponent
    return _plus(_without(shape, i), *([Factor("power", (i,), total)] if abs(total) > 1e-12 else []))


def _regrouped(here: Product, position: int) -> Iterator[Product]:
    """The same function, with one input's power moved into or out of a sum, so that another can be pruned."""
    factor = here.factors[position]
    inside = [_powers(term) for term in factor.terms]
    options = [(i, exponent / factor.exponent) for i, exponent in _powers(here).items() if factor.exponent]
    options += [(i, -exponent) for powers in inside for i, exponent in powers.items()]
    for i, moved in options:
        if any(i in powers for powers in inside):
            terms = tuple(_times(term, i, moved) for term in factor.terms)
            yield _times(_with(here, position, factor._replace(terms=terms)), i, -moved * factor.exponent)


def is_sound(shape: Product, axes: list[Axis]) -> bool:
    """No factor is repeated, and no sum has collapsed into a constant."""
    for here, depth, _ in places(shape):
        simple = [(factor.kind, factor.axes) for factor in here.factors if not factor.terms]
        if len(set(simple)) < len(simple):
            return False
        for factor in here.factors:
            if factor.terms and sum(not term.factors for term in factor.terms) > (len(factor.terms) > 1):
                return False
            if factor.kind == "power" and not (depth or axes[factor.axes[0]].positive):
                return False
    return True
