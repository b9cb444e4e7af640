"""A long formula as short, named steps that a reader can work through from top to bottom."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from .expression import Expr, Label, column
from .printing import to_text
from .simplifying import folded
from .symbols import SYMBOLS

# In characters. A line can break between terms and factors, but not inside brackets, a power or a fraction.
WIDEST = 34
WIDEST_REPEATED = 22


class Step(NamedTuple):
    name: str
    expr: Expr  # in which earlier steps are inputs
    about: str


def labelled_like(expr: Expr, originals: Iterable[Expr]) -> Expr:
    """A stored formula with the labels of the traced code that it came from, even if constants were refitted since."""
    expr = folded(expr)
    by_shape = {shape: node for node, shape in reversed(_fingerprints(expr, with_numbers=False).items())}
    for original in map(folded, originals):
        twin = by_shape.get(_fingerprints(original, with_numbers=False)[original])
        pairs, seen = [(twin, original)] if twin else [], set()
        while pairs:
            node, model = pairs.pop()
            if node.args and node not in seen:
                seen.add(node)
                node.label = node.label or model.label
                pairs += zip(node.args, model.args, strict=True)
    return expr


def _fingerprints(expr: Expr, with_numbers: bool = True) -> dict[Expr, int]:
    """A number for each node, which is the same wherever the same is computed."""
    found: dict[Expr, int] = {}
    for node in expr.nodes():
        value = repr(node.value) if with_numbers or node.op != "const" else ""
        found[node] = hash((node.op, value, *(found[arg] for arg in node.args)))
    return found


def in_steps(expr: Expr, name: str, taken: Collection[str]) -> list[Step]:
    """Steps of which the last gives `name`. Each labelled, repeated or wide part is one. None has a `taken` name."""
    fingerprints = _fingerprints(expr)
    distinct = {fingerprint: node for node, fingerprint in fingerprints.items()}
    uses = Counter(fingerprints[arg] for node in distinct.values() for arg in node.args)
    parts: list[tuple[Label, Expr]] = []
    written: dict[int, Expr] = {}

    def set_apart(part: Expr, label: Label | None = None) -> Expr:
        parts.append((label or _label_for(part), part))
        return column(_placeholder(len(parts) - 1))

    for fingerprint, node in distinct.items():
        part = Expr(node.op, tuple(written[fingerprints[arg]] for arg in node.args), node.value)
        while _unbroken_width(part) > WIDEST and any(arg.args for arg in part.args):
            widest = max((arg for arg in part.args if arg.args), key=_width)
            named = set_apart(widest)
            part.args = tuple(named if arg is widest else arg for arg in part.args)
        is_repeated = uses[fingerprint] > 1 and _width(part) > WIDEST_REPEATED
        is_own_step = node.args and (node.label or is_repeated) and fingerprint != fingerprints[expr]
        written[fingerprint] = set_apart(part, node.label) if is_own_step else part
    names = _distinct_names([label.name for label, _ in parts], taken)
    renaming = {_placeholder(position): column(own) for position, own in enumerate(names)}
    parts.append((expr.label or Label(name, ""), written[fingerprints[expr]]))
    return [
        Step(own, part.substitute("input", renaming), label.about)
        for own, (label, part) in zip([*names, name], parts, strict=True)
    ]


def _label_for(part: Expr) -> Label:
    """For a part that the code did not name."""
    held = part
    while held.op in ("min", "max"):
        held = held.args[0]
    if held.op == "input" and held.value.isalpha():
        return Label(held.value, f"{held.value}, held within the limits of one equation")
    return Label("A", "")


def _placeholder(position: int) -> str:
    return f"\0{position}"  # no column has such a name


def _distinct_names(wanted: list[str], taken: Collection[str]) -> list[str]:
    """Each name's symbol, with a number where that is used more than once."""
    symbols = [SYMBOLS[name].spelling if name in SYMBOLS else name for name in wanted]
    names: list[str] = []
    for symbol in symbols:
        name, number = symbol, 0
        while name in taken or name in names or (not number and symbols.count(symbol) > 1):
            number += 1
            name = f"{symbol}{number}" if "_" in symbol else f"{symbol}_{number}"
        names.append(name)
    return names


def _width(expr: Expr, is_in_fraction: bool = False) -> float:
    """About how many characters wide it is when typeset."""
    if not expr.args:
        return len(to_text(expr)) if expr.op == "const" else min(len(expr.value) + 1, 12)
    widths = [_width(arg, is_in_fraction or expr.op in ("div", "pow")) for arg in expr.args]
    if expr.op == "div":
        return sum(widths) + 1 if is_in_fraction else max(widths) + 1
    if expr.op == "pow":
        return widths[0] + 0.7 * widths[1] + bool(expr.args[0].args)
    if expr.op in ("add", "sub", "mul", "neg"):
        return sum(widths) + 2
    return sum(widths) + len(widths) + 4


def _unbroken_width(expr: Expr) -> float:
    """The width of its widest piece that no line can break."""
    if expr.op in ("add", "sub", "mul", "neg"):
        bracketed = [
            arg for arg in (expr.args[-1:] if expr.op in ("add", "sub") else expr.args) if arg.op in ("add", "sub")
        ]
        return max((_width(arg) + 2 for arg in bracketed), default=0)
    return _width(expr)
