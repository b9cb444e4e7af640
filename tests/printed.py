"""Read a report's equations as its reader does: from the typeset page, and with none of the workbench's code."""

from html.parser import HTMLParser
from xml.etree.ElementTree import Element, SubElement

import numpy as np

EMPTY_TAGS = {"meta", "br", "img", "link"}
SIGNS = {"−": "-", "·": "*", "×": "*", "≤": "<=", "=": "=="}
FUNCTIONS = {"ln": np.log, "min": np.minimum, "max": np.maximum, "if": np.where, "π": np.pi}


class _Tree(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("page")]

    def handle_starttag(self, tag, attributes):
        element = SubElement(self.open[-1], tag, {key: value or "" for key, value in attributes})
        if tag not in EMPTY_TAGS:
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag, f"</{tag}> closes another element"

    def handle_data(self, text):
        parent = self.open[-1]
        if len(parent):
            parent[-1].tail = (parent[-1].tail or "") + text
        else:
            parent.text = (parent.text or "") + text


def parsed(html):
    tree = _Tree()
    tree.feed(html)
    return tree.open[0]


def text_of(element):
    return " ".join("".join(element.itertext()).split())


def of_class(element, name):
    return [found for found in element.iter() if name in found.get("class", "").split()]


def _python(node):
    parts = [] if node.get("class") == "symbol" else [_python(child) for child in node]
    match node.tag:
        case "mrow" if node.get("class") == "symbol":
            return f"values[{text_of(node)!r}]"
        case "mn":
            return f"number({node.text})"
        case "mi":
            return f"FUNCTIONS[{node.text!r}]" if node.text in FUNCTIONS else f"np.{node.text}"
        case "mo":
            return SIGNS.get(node.text, node.text)
        case "mspace":
            return "*"
        case "mfrac":
            return "(({})/({}))".format(*parts)
        case "msup":
            return "(({})**({}))".format(*parts)
        case "msqrt":
            return f"np.sqrt({' '.join(parts)})"
    assert node.tag in ("math", "mrow"), node.tag
    return " ".join(parts)


def worked_point(section):
    """The printed value of each variable, by the name that the model has for it."""
    return {row.get("data-name"): float(text_of(row[-1])) for row in section.iter("tr") if row.get("data-name")}


def printed_values(section):
    return [float(text_of(of_class(step, "value")[0])) for step in of_class(section, "step")[1:]]


@np.errstate(all="ignore")
def worked_through(section, columns):
    """The value of each step. A symbol that the page has not defined by then is a KeyError."""
    values = {text_of(row[0]): columns[row.get("data-name")] for row in section.iter("tr") if row.get("data-name")}
    results = []
    for equation in of_class(section, "equation"):
        left, *right = equation
        symbol = text_of(left[0])
        assert symbol not in values, f"{symbol} is defined twice"
        names = {"np": np, "FUNCTIONS": FUNCTIONS, "values": values, "number": np.float64}
        values[symbol] = eval(" ".join(map(_python, right)), names)
        results.append(values[symbol])
    return results
