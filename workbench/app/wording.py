"""The api's messages name flags. A page names its fields, and puts an error beside the field that cures it."""

import html
import re

# The label of the field that stands for each flag. Advice about any other flag is of no use on a page.
LABELS = {
    "target": "Predict",
    "family": "Kind of insert",
    "form": "Formula",
    "friction": "Friction factor",
    "plain": "Plain tube",
    "rig": "Rig",
    "heat": "Heat taken from",
    "wilson": "Wilson plot",
    "exponent": "Exponent of Re",
    "fluid": "Fluid",
    "pressure": "Pressure",
    "error": "Instrument errors",
    "origin": "Rows are",
    "robust": "Give outliers less weight",
    "keep-all": "Keep suspected slips",
    "thorough": "Search for minutes, not seconds",
    "sheet": "Worksheet",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
    "unit": "Unit",
    "inputs": "Role",
    "group": "Role",
    "ignore": "Role",
    "uncertainty": "Role",
    "leave-out": "Rows",
    "diameter": "Bore",
    "flow": "Flow",
    "max-f-ratio": "Most friction",
    "temperature": "Temperature",
}
MEANING, ADD_VALUE = "Meaning", "Add a value"
OWN_FAULT = "The workbench met a fault of its own, and wrote the details in its terminal. Your work is kept."

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
_EXAMPLE = r"""(?: (?:[\w.]+=[^\s,;]*[^\s,;.]|'[.,]'|[A-Z]{3,}|\d\w*))?"""  # what follows a flag in "--unit dp=UNIT"
_OPENING_FLAG = re.compile(r"(?:^|(?<=, ))--[a-z-]+(?: [^:.]*)?: ")
_ASSIGNMENT = re.compile(r"\b\w+=(?:VALUE|COLUMN|NAME)|\b(?:as in|[Gg]ive|[Aa]dd|with) \w+=")
_SENTENCE_END = re.compile(r"(?<=[.?])\s+(?=[A-Z-])")


def flags_in(message: str) -> list[str]:
    """The flags that a message names, the last first, as the cure follows the cause."""
    return [flag for flag in reversed(_FLAG.findall(message)) if flag in LABELS]


def in_page_words(message: str) -> str:
    first, *advice = _SENTENCE_END.split(_OPENING_FLAG.sub("", message))
    sentences = [_with_labels(first), *filter(None, map(_as_advice, advice))]
    return " ".join(dict.fromkeys(sentences))


def page_in_page_words(page: str) -> str:
    """A report, with each sentence that names a flag reworded. Its commands, styles and scripts stay as they are."""

    def reworded(found: re.Match[str]) -> str:
        text = found["text"]
        if not text or not (_FLAG.search(text) or _ASSIGNMENT.search(text)):
            return found[0]
        return html.escape(in_page_words(html.unescape(text)), quote=False)

    return re.sub(r"(?s)<(pre|code|style|script)\b.*?</\1>|<[^>]*>|(?P<text>[^<]+)", reworded, page)


def _as_advice(sentence: str) -> str:
    if _ASSIGNMENT.search(sentence) and not flags_in(sentence):
        return f"On the sheet's page, each column's “{MEANING}” and “{ADD_VALUE}” decide this."
    is_for_terminal = re.search(r"\bworkbench [a-z]+", sentence) or set(_FLAG.findall(sentence)) - set(LABELS)
    return "" if is_for_terminal else _with_labels(sentence)


def _with_labels(sentence: str) -> str:
    def label(found: re.Match[str]) -> str:
        return f"“{LABELS.get(found[1], found[1].replace('-', ' '))}”"

    sentence = re.sub(r"(--[a-z-]+) \S+ or \1 \S*[^\s.]", r"\1", sentence)  # the menu shows the alternatives
    sentence = re.sub(r"^\w+=(.+?)(?= is not a number)", r"'\1'", sentence)
    sentence = re.sub(r",? as in \w+=COLUMN", f" under “{MEANING}”", sentence)
    sentence = re.sub(r",? as in (?=--)", " under ", sentence)
    sentence = re.sub(r"\bwith (?=--)", "under ", sentence)
    return re.sub(_FLAG.pattern + _EXAMPLE, label, sentence)
