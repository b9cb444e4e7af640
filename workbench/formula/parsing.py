"""Read a formula as people write it. Only whitelisted syntax passes, and nothing is ever executed."""

import ast
import math
import re

from ..physics import InputError, unknown
from ..runtime.program import OPERATIONS
from .expression import Expr, apply, constant, parameter

MAX_LENGTH = 4000
MAX_DEPTH = 150

_OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.Pow: "pow"}
FUNCTIONS = {name: name for name in OPERATIONS if name not in (*_OPERATORS.values(), "neg")}
FUNCTIONS |= {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_SYMBOLS = {"^": "**", "[": "(", "]": ")", "−": "-", "–": "-", "·": "*", "×": "*", "⋅": "*"}
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|\{(?P<quoted>(?:[^}]|\}\})+)\}"
    r"|(?P<symbol>\*\*|<=|>=|==|[-+*/^()\[\],=<>−–·×⋅]))"
)

Token = tuple[str, str]


def quote(name: str) -> str:
    """A column's name as a formula must spell it."""
    plain = re.fullmatch(r"[^\W\d]\w*", name) and name != "pi"
    return name if plain else "{" + name.replace("}", "}}") + "}"


def parse(text: str) -> Expr:
    """Every name becomes a parameter; the caller turns those that are columns into inputs."""
    tokens = _tokenize(text)
    if len(tokens) > 2 and tokens[0][0] in ("name", "quoted") and tokens[1] == ("symbol", "="):
        tokens = tokens[2:]
    return _build(tokens, text)


def parse_constraint(text: str) -> list[tuple[Expr, str, Expr]]:
    """ "a <= b <= c" as (left, relation, right) triples, with the relation "<=" or "=="."""
    sides: list[list[Token]] = [[]]
    relations = []
    for token in _tokenize(text.replace("≥", ">=").replace("≤", "<=")):
        if token[0] == "symbol" and token[1] in ("<", "<=", ">", ">=", "=", "=="):
            relations.append(token[1][0])
            sides.append([])
        else:
            sides[-1].append(token)
    if not relations:
        raise InputError(f"The constraint '{text}' needs <=, >= or ==, as in 'P/H >= 0.75'.")
    terms = [_build(side, text) for side in sides]
    return [
        (right, "<=", left) if relation == ">" else (left, "==" if relation == "=" else "<=", right)
        for left, relation, right in zip(terms, relations, terms[1:], strict=False)
    ]


def _tokenize(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}.")
    tokens: list[Token] = []
    text, position = text.strip(), 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None or match.lastgroup is None:
            raise InputError(
                f"The formula '{text}' cannot contain '{text[position:].lstrip()[0]}'. "
                "Write a column with such characters in braces, as in {wall temp.}."
            )
        tokens.append((match.lastgroup, match[match.lastgroup]))
        position = match.end()
    return tokens


def _build(tokens: list[Token], text: str) -> Expr:
    # Python's parser sees only numbered placeholders and operators, never the user's words.
    source = [_SYMBOLS.get(word, word) if kind == "symbol" else f"t{i}" for i, (kind, word) in enumerate(tokens)]
    too_deep = InputError(f"The formula nests or chains more than {MAX_DEPTH} operations.")
    malformed = InputError(
        f"Cannot read the formula '{text}'. Check its brackets, write * between factors, and use a decimal point."
    )

    def convert(node: ast.expr, depth: int) -> Expr:
        if depth > MAX_DEPTH:
            raise too_deep
        match node:
            case ast.Name(id=placeholder):
                return _leaf(*tokens[int(placeholder[1:])])
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], convert(left, depth + 1), convert(right, depth + 1))
            case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
                inner = convert(operand, depth + 1)
                if isinstance(sign, ast.UAdd):
                    return inner
                return constant(-inner.value) if inner.op == "const" else -inner
            case ast.Call(func=ast.Name(id=placeholder), args=args, keywords=[]):
                name = tokens[int(placeholder[1:])][1]
                if name.lower() not in FUNCTIONS:
                    raise InputError(f"{unknown('function', name, FUNCTIONS)} For a product, write {name}*(...).")
                function = FUNCTIONS[name.lower()]
                if len(args) != OPERATIONS[function].nin:
                    raise InputError(f"{name}() takes {OPERATIONS[function].nin} argument(s) in '{text}'.")
                return apply(function, *(convert(arg, depth + 1) for arg in args))
        raise malformed

    try:
        tree = ast.parse(" ".join(source), mode="eval")
    except SyntaxError as error:
        raise (too_deep if "nested" in str(error) else malformed) from None
    except (RecursionError, MemoryError):
        raise too_deep from None
    return convert(tree.body, 0)


def _leaf(kind: str, word: str) -> Expr:
    if kind == "number":
        if math.isinf(float(word)):
            raise InputError(f"The number {word} in the formula is too large.")
        return constant(float(word))
    if kind == "name" and word in ("pi", "π"):
        return constant(math.pi)
    return parameter(word.replace("}}", "}"))
