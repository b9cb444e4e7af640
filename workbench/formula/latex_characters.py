"""How to set characters beyond ASCII in pdfLaTeX, which stops at one that it does not know."""

import unicodedata

_GREEK = dict(
    zip(
        "αβγδεζηθικλμµνξπρστυφϕχψωΓΔ∆ΘΛΞΠΣΦΨΩ",
        """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu mu nu xi pi rho sigma tau upsilon
        varphi phi chi psi omega Gamma Delta Delta Theta Lambda Xi Pi Sigma Phi Psi Omega""".split(),  # noqa: SIM905
        strict=True,
    )
)
_SYMBOLS = {"−": "-", "∞": r"\infty", "≤": r"\leq", "≥": r"\geq", "°": r"^\circ", "·": r"\cdot", "×": r"\times"}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0307": ".", "\u0308": '"'}
_ACCENTS |= {"\u030a": "r", "\u030c": "v", "\u0327": "c"}
_KNOWN = "ßæÆøØœŒłŁıí–—‘’“”±"


def is_known(char: str) -> bool:
    return char.isascii() or char in _KNOWN


def typeset(char: str) -> str:
    plain = unicodedata.normalize("NFKD", char)
    if char in _GREEK:
        return rf"\ensuremath{{\{_GREEK[char]}}}"
    if char in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[char]}}}"
    if len(plain) == 2 and plain[0].isascii() and plain[0].isalpha() and plain[1] in _ACCENTS:
        return rf"\{_ACCENTS[plain[1]]}{{{plain[0]}}}"
    if plain.isascii() and plain.isalnum():
        shift = {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(char).split()[0])
        return rf"\ensuremath{{{{}}{shift}{{{plain}}}}}" if shift else plain
    return f"[U+{ord(char):04X}]"
