"""Runs the part of EES's language that the export uses, by the rules in EES's manual.

As in EES, case does not matter, a name has at most 30 characters, angles are in degrees, a routine must be defined
before it is called, and the logarithm of a negative number or a division by zero stops the program.
"""

import math
import re


class Stopped(Exception):
    """CALL ERROR"""


def stop(text):
    raise Stopped(text)


FUNCTIONS = {
    **{name: getattr(math, name) for name in ("exp", "sqrt", "log10", "sinh", "cosh", "tanh")},
    **{name: lambda x, name=name: getattr(math, name)(math.radians(x)) for name in ("sin", "cos", "tan")},
    **{f"arc{n}": lambda x, n=n: math.degrees(getattr(math, f"a{n}")(x)) for n in ("sin", "cos", "tan")},
    **{"ln": math.log, "abs": abs, "min": min, "max": max, "error": stop},
}
OPERAND = r"[\w.+-]+"
TEST = rf"IF \(({OPERAND}) (<=|<|=) ({OPERAND})\) THEN"


def translated(code):
    """An expression or a list of names in Python. Each name gets a prefix, so that none is a keyword there."""

    def word(found):
        if found[0][0] == "'" or found[0][0].isdigit():
            return found[0]
        assert len(found[0]) <= 30, found[0]
        return "v_" + found[0].lower().replace("$", "_text")

    return re.sub(r"'[^']*'|\d[\d.]*(?:e[+-]?\d+)?|[A-Za-z]\w*\$?", word, code).replace(" ^ ", " ** ")


def simple(statement, known):
    if call := re.fullmatch(r"CALL (ERROR|WARNING)\('([^']*)'\)", statement):
        return f"v_{call[1].lower()}({call[2]!r})"
    if call := re.fullmatch(r"CALL (\w+)\((.*) : (.*)\)", statement):
        assert call[1].lower() in known
        return f"{translated(call[3])}, = {translated(call[1])}({translated(call[2])})"
    name, value = re.fullmatch(r"(\w+\$?) := (.+)", statement).groups()
    return f"{translated(name)} = checked({translated(value)})"


def checked(value):
    assert isinstance(value, str) or math.isfinite(value)  # a complex number raises too
    return value


def load_ees(path):
    """Each function and procedure by its name in lower case, and the list to which warnings are added."""
    text = path.read_text("ascii")
    assert max(map(len, text.splitlines())) <= 255 and '"' not in text and "//" not in text
    lines, known, depth, returned = [], [], 1, None
    for line in filter(None, map(str.strip, re.sub(r"\{[^{}]*\}", "", text).splitlines())):
        indent = "    " * depth
        if head := re.fullmatch(r"(?:FUNCTION|PROCEDURE) (\w+)\((.*?)(?: : (.*))?\)", line):
            assert head[1].lower() not in known
            known.append(head[1].lower())
            lines.append(f"def {translated(head[1])}({translated(head[2])}):")
            returned = f"{translated(head[3])}," if head[3] else translated(head[1])
        elif line == "END":
            lines.append(f"    return {returned}")
        elif line == "ENDIF":
            depth -= 1
        elif test := re.fullmatch(rf"{TEST}(?: (CALL .*)| (.*?)(?: ELSE (.*))?)?", line):
            left, sign, right, call, first, second = test.groups()
            lines.append(f"{indent}if {translated(left)} {'==' if sign == '=' else sign} {translated(right)}:")
            if call or first:
                lines.append(f"{indent}    {simple(call or first, known)}")
            else:
                depth += 1
            if second:
                lines.append(f"{indent}else: {simple(second, known)}")
        else:
            lines.append(indent + simple(line, known))
    warnings = []
    names = {f"v_{name}": function for name, function in FUNCTIONS.items()}
    names |= {"v_warning": warnings.append, "checked": checked}
    exec("\n".join(lines), names)
    return {name: names[f"v_{name}"] for name in known}, warnings
