"""Write a formula as text that can be parsed again, as LaTeX, or as MathML."""

import math
import re
from collections.abc import Callable, Mapping
from html import escape
from typing import NamedTuple
from xml.etree import ElementTree

from .expression import Expr, constant
from .parsing import quote
from .symbols import mathml_symbol, symbol_parts

SUM, PRODUCT, POWER, ATOM = range(4)
DIGITS = 7


class Notation(NamedTuple):
    number: Callable[[str], str]
    name: Callable[[str], str]
    pi: str
    templates: dict[str, str]
    stacks: bool  # fractions and exponents need no brackets
    relations: Mapping[str, str] = {}
    nests: bool = True  # a fraction is stacked even inside another, or inside an exponent


def as_fraction(value: float) -> tuple[int, int] | None:
    """A number such as 2/3, whose decimals never end, as its two terms."""
    for denominator in (3, 6, 7):
        numerator = round(value * denominator) if abs(value) < 2 else 0
        if math.gcd(numerator, denominator) == 1 and math.isclose(value, numerator / denominator, rel_tol=1e-12):
            return numerator, denominator
    return None


def _signed(expr: Expr) -> tuple[bool, Expr]:
    """Whether the expression starts with a minus sign, and the rest of it."""
    if expr.op == "neg":
        return True, expr.args[0]
    if expr.op == "const" and expr.value < 0:
        return True, constant(-expr.value)
    if expr.op in ("mul", "div"):
        negative, first = _signed(expr.args[0])
        return negative, Expr(expr.op, (first, expr.args[1]))
    return False, expr


def _write(expr: Expr, notation: Notation, is_cramped: bool = False) -> tuple[str, int]:
    """The expression and how tightly it binds. `is_cramped` within a fraction or an exponent."""
    templates = notation.templates

    def part(inner: Expr, needed: int = SUM) -> str:
        is_inside = expr.op == "div" or (expr.op == "pow" and inner is not expr.args[0])
        text, binding = _write(inner, notation, is_cramped or is_inside)
        return text if binding >= needed else templates["group"].format(text)

    negative, rest = _signed(expr)
    if negative:
        return templates["neg"].format(part(rest, PRODUCT)), SUM
    if expr.op == "const":
        text = f"{expr.value:.{DIGITS}g}"
        binding = PRODUCT if notation.stacks and "e" in text else ATOM
        return (notation.pi if expr.value == math.pi else notation.number(text)), binding
    if not expr.args:
        return notation.name(expr.value), ATOM
    first, last = expr.args[0], expr.args[-1]
    if expr.op in ("add", "sub"):
        negative, last = _signed(last)
        op = "sub" if negative != (expr.op == "sub") else "add"
        return templates[op].format(part(first), part(last, PRODUCT)), SUM
    if expr.op == "mul":
        digits_meet = last.op == "const" or (last.args and last.args[0].op == "const" and last.op in ("mul", "pow"))
        return templates["times" if digits_meet else "mul"].format(part(first, PRODUCT), part(last, PRODUCT)), PRODUCT
    if expr.op == "div" and is_cramped and not notation.nests:
        return templates["slash"].format(part(first, PRODUCT), part(last, POWER)), SUM
    if expr.op == "div" and notation.stacks:
        return templates["div"].format(part(first), part(last)), PRODUCT
    if expr.op == "div":
        return templates["div"].format(part(first, PRODUCT), part(last, POWER)), PRODUCT
    if expr.op in notation.relations:
        return f"{part(first)}{notation.relations[expr.op]}{part(last)}", SUM
    if expr.op == "pow":
        if notation.stacks and last.op == "const" and (terms := as_fraction(last.value)):
            last = Expr("div", tuple(map(constant, terms)))
        if notation.stacks and last.op == "div" and last.args[1].op == "const" == last.args[0].op:
            exponent = templates["slash"].format(*map(part, last.args))
        else:
            exponent = part(last, SUM if notation.stacks or last.op == "const" else ATOM)
        return templates["pow"].format(part(first, ATOM), exponent), POWER
    arguments = templates["comma"].join(map(part, expr.args))
    if expr.op in templates:
        return templates[expr.op].format(arguments), ATOM
    return templates["call"].format(expr.op, arguments), ATOM


_TEXT = Notation(
    number=lambda text: re.sub(r"e\+?(-?)0*", r"e\1", text),
    name=quote,
    pi="pi",
    templates={
        **{"add": "{} + {}", "sub": "{} - {}", "mul": "{}*{}", "times": "{}*{}", "div": "{}/{}", "pow": "{}^{}"},
        **{"neg": "-{}", "group": "({})", "call": "{}({})", "comma": ", "},
    },
    stacks=False,
)

_LATEX_SPECIALS = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    "\r": " ",
}
_LETTERS = {"α": r"\alpha", "γ": r"\gamma", "δ": r"\delta", "Δp": r"\Delta p", "ṁ": r"\dot{m}"}
_RATIOS = {"p_d": "p/d", "e_d": "e/d", "ks_d": "k_s/d"}


def latex_text(text: str) -> str:
    return "".join(_LATEX_SPECIALS.get(char, char) for char in text)


def _latex_name(name: str) -> str:
    if name in _RATIOS:
        return f"({_RATIOS[name]})"
    if match := re.fullmatch(r"([A-Za-z]+[0-9]*)(?:_([A-Za-z0-9]+))?", name):
        stem = match[1] if len(match[1]) == 1 else rf"\mathrm{{{match[1]}}}"
        return stem + (rf"_{{\mathrm{{{match[2]}}}}}" if match[2] else "")
    return rf"\mbox{{{latex_text(name)}}}"


def _latex_symbol(spelling: str) -> str:
    terms = [
        _latex_stem(stem) + (rf"_{{\mathrm{{{latex_text(low)}}}}}" if low else "")
        for stem, low in symbol_parts(spelling)
    ]
    return terms[0] if len(terms) == 1 else f"({'/'.join(terms)})"


def _latex_stem(stem: str) -> str:
    return _LETTERS.get(stem) or (stem if len(stem) == 1 else rf"\mathrm{{{latex_text(stem)}}}")


def _scientific(plain: str, scaled: str) -> Callable[[str], str]:
    def write(text: str) -> str:
        mantissa, _, exponent = text.partition("e")
        return scaled.format(mantissa, int(exponent)) if exponent else plain.format(text)

    return write


_LATEX = Notation(
    number=_scientific("{}", r"{} \times 10^{{{}}}"),
    name=_latex_name,
    pi=r"\pi",
    templates={
        **{"add": "{} + {}", "sub": "{} - {}", "mul": r"{} \, {}", "times": r"{} \cdot {}", "neg": "-{}"},
        **{"div": r"\frac{{{}}}{{{}}}", "slash": "{}/{}", "pow": "{}^{{{}}}", "group": r"\left({}\right)"},
        **{"sqrt": r"\sqrt{{{}}}", "log": r"\ln\left({}\right)", "log10": r"\log_{{10}}\left({}\right)"},
        **{"call": r"\mathrm{{{}}}\left({}\right)", "comma": ", "},
    },
    stacks=True,
)

_BRACKETED = "<mrow><mo>(</mo>{}<mo>)</mo></mrow>"
# A line may break after each of these.
_PLUS, _MINUS, _DOT = (f'<mo form="infix">{sign}</mo>' for sign in "+−·")
_GAP = '<mspace width="0.25em"></mspace>'
_MATHML = Notation(
    number=_scientific("<mn>{}</mn>", "<mn>{}</mn><mo>×</mo><msup><mn>10</mn><mn>{}</mn></msup>"),
    name=lambda name: f"<mi>{escape(name)}</mi>",
    pi="<mi>π</mi>",
    templates={
        **{"add": f"{{}}{_PLUS}{{}}", "sub": f"{{}}{_MINUS}{{}}", "times": f"{{}}{_DOT}{{}}", "mul": f"{{}}{_GAP}{{}}"},
        **{
            "slash": '{}<mo lspace="0" rspace="0">/</mo>{}',
            "neg": '<mo form="prefix">−</mo>{}',
            "where": "<mi>if</mi>" + _BRACKETED,
        },
        "div": "<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
        "pow": "<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
        **{"group": _BRACKETED, "sqrt": "<msqrt>{}</msqrt>", "log": "<mi>ln</mi>" + _BRACKETED},
        **{"call": "<mi>{}</mi>" + _BRACKETED, "comma": "<mo>,</mo>"},
    },
    stacks=True,
    relations={"lt": "<mo>&lt;</mo>", "le": "<mo>≤</mo>", "eq": "<mo>=</mo>"},
    nests=False,
)


def to_text(expr: Expr) -> str:
    return _write(expr, _TEXT)[0]


def to_latex(expr: Expr, spellings: Mapping[str, str] | None = None) -> str:
    """`spellings` gives names their symbols, such as "p/d" or "Re_CL". See `symbols.spellings_of`."""
    return _write(expr, _with_symbols(_LATEX, _latex_symbol, spellings or {}))[0]


def to_mathml(expr: Expr, spellings: Mapping[str, str] | None = None) -> str:
    return _write(expr, _with_symbols(_MATHML, mathml_symbol, spellings or {}))[0]


def _with_symbols(notation: Notation, typeset: Callable[[str], str], spellings: Mapping[str, str]) -> Notation:
    return notation._replace(name=lambda name: typeset(spellings[name]) if name in spellings else notation.name(name))


def mathml_pieces(mathml: str) -> list[str]:
    """A formula cut between its terms and factors, since browsers break no line inside one `math` element."""
    pieces = [""]
    for element in ElementTree.fromstring(f"<math>{mathml}</math>"):
        text = ElementTree.tostring(element, encoding="unicode", short_empty_elements=False)
        pieces[-1] += text
        if text in (_PLUS, _MINUS, _DOT, _GAP):
            pieces.append("")
    return pieces
