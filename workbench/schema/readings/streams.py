"""The two streams of an exchanger: find them, and give each its own columns.

Their headers may call them anything. What shows two streams is two pairs of inlet and outlet temperatures, of which
one falls while the other rises.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...physics import InputError
from ..glossary import FLUIDS
from ..sheet import Sheet
from ..units import convert
from .headings import TEXT, Heading
from .vocabulary import ANNULUS, FLOWS, OF_EACH_STREAM, READINGS, fluids_in, read_words

INSIDE, OUTSIDE = frozenset({"tube", "inner_pipe", "inner"}), frozenset({"annulus", "outer_pipe", "outer"})
NAMING_CUES = frozenset({"hot", "cold", "first", "second", *FLUIDS})
LETTERS_OF_ENDS = frozenset("tioeas")
VARIED = "varied"  # as the tube's side: the stream whose flow changes most, as in a Wilson plot


@dataclass
class Stream:
    inlets: list[Heading]
    outlets: list[Heading]
    label: frozenset[str] = frozenset()  # the words that tell it from the other stream

    @property
    def change(self) -> float:
        return _typical(self.outlets) - _typical(self.inlets)


def _typical(headings: list[Heading]) -> float:
    """A column's median, in kelvin unless it has no unit."""
    values = convert(headings[0].values, headings[0].field.unit, "K", headings[0].field.header)
    return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan


def _label(cues: frozenset[str], others: frozenset[str]) -> frozenset[str]:
    side = {"annulus"} if cues & OUTSIDE else {"tube"} if cues & INSIDE else set()
    return (cues & NAMING_CUES) | others | side


def _named(heading: Heading) -> frozenset[str]:
    return _label(heading.cues - {"first", "second"}, heading.others & set("hcfkw"))


def _worded(heading: Heading) -> frozenset[str]:
    words = {word for word in heading.others - LETTERS_OF_ENDS if not word.isdigit() and not word.startswith("temp")}
    return _named(heading) | words


def _numbered(heading: Heading) -> frozenset[str]:
    return _worded(heading) | (heading.cues & {"first", "second"})


def _lettered(heading: Heading) -> frozenset[str]:
    """Where a word names the end, every letter may name the stream, as in T_s_in."""
    return _numbered(heading) | (heading.others if heading.has("inlet", "outlet") else set())


def find_two_streams(ends: dict[Heading, str], temperatures: list[Heading]) -> tuple[Stream, Stream] | None:
    """The hot and the cold stream. `ends` says which of the temperatures are at an inlet or an outlet."""
    for label_of in (_named, _worded, _numbered, _lettered):
        streams = _pairs(ends, label_of) if ends else _pairs_by_value(temperatures)
        if len(streams) == 2:
            hot, cold = sorted(streams, key=lambda stream: -_typical(stream.inlets))
            are_named = all(stream.label & {"hot", "cold", "tube", "annulus"} for stream in streams)
            if hot.change < 0 < cold.change or are_named:
                hot.label, cold.label = _told_apart(hot, cold, "hot"), _told_apart(cold, hot, "cold")
                return hot, cold
    return None


def _pairs(ends: dict[Heading, str], label_of: Callable[[Heading], frozenset[str]]) -> list[Stream]:
    streams: dict[frozenset[str], Stream] = {}
    for heading, end in ends.items():
        stream = streams.setdefault(label := label_of(heading), Stream([], [], label))
        (stream.inlets if end == "inlet" else stream.outlets).append(heading)
    pairs = [stream for stream in streams.values() if stream.inlets and stream.outlets]
    return [stream for stream in pairs if "w" not in stream.label] if len(pairs) > 2 else pairs


def _pairs_by_value(temperatures: list[Heading]) -> list[Stream]:
    """With Th1, Th2, Tc1 and Tc2, a number may mean an end of the exchanger. The hot stream enters hottest."""
    groups: dict[frozenset[str], list[Heading]] = {}
    for heading in temperatures:
        groups.setdefault(_named(heading), []).append(heading)
    pairs = {label: pair for label, pair in groups.items() if len(pair) == 2 and label & {"hot", "cold", "h", "c"}}
    if len(pairs) != 2:
        return []
    for pair in pairs.values():
        pair.sort(key=lambda heading: _typical([heading]))
    cold, hot = sorted(pairs, key=lambda label: _typical(pairs[label][1:]))
    return [Stream(pairs[hot][1:], pairs[hot][:1], hot), Stream(pairs[cold][:1], pairs[cold][1:], cold)]


def _told_apart(stream: Stream, other: Stream, warmth: str) -> frozenset[str]:
    """The words that only this stream has, with "hot" or "cold" and its initial, which the values show."""
    shared = frozenset.intersection(*map(_worded, stream.inlets + stream.outlets))
    others = frozenset.union(other.label, *map(_worded, other.inlets + other.outlets))
    return (stream.label | shared | {warmth, warmth[0]}) - others


def name_streams(sheet: Sheet, headings: list[Heading], hot: Stream, cold: Stream, tube_side: str) -> None:
    """Give the readings of the outer stream their own names."""
    shared = [(heading, name) for heading in headings if (name := _reading_of_a_stream(heading))]
    flows = [heading for heading, name in shared if name in FLOWS]
    tube = _stream_in_the_tube(sheet, flows, hot, cold, tube_side)
    annulus = cold if tube is hot else hot
    tube.label, annulus.label = tube.label - {"annulus"} | {"tube"}, annulus.label - {"tube"} | {"annulus"}
    for stream, suffix in ((tube, ""), (annulus, ANNULUS)):
        for name, columns in (("T_in", stream.inlets), ("T_out", stream.outlets)):
            for heading in columns:
                heading.reading = name + suffix
    flowing = [_owner(_label(heading.cues, heading.others), tube, annulus) for heading in flows]
    for heading, name in shared:
        owner = _owner(_label(heading.cues, heading.others), tube, annulus)
        if heading.is_defined and heading.field.split.stem in READINGS:
            continue
        if owner is None and name in FLOWS and len(flows) == 2 and any(stream is tube for stream in flowing):
            owner = annulus
        heading.reading = name + (ANNULUS if owner is annulus else "")


def _reading_of_a_stream(heading: Heading) -> str | None:
    """Beside "annulus" or "shell", the glossary knows a quantity only as akin to the tube's."""
    entry, name = heading.field.meaning.entry, heading.reading
    if name is None and entry and heading.has(*OUTSIDE) and not heading.has("elsewhere", "wall"):
        name = entry.name
    if name is None and heading.dimension == TEXT and heading.field.is_constant and heading.has(*INSIDE, *OUTSIDE):
        name = "fluid" if fluids_in(read_words(str(heading.field.column.cells[0])).cues) else None  # "Shell: water"
    name = name and name.removesuffix(ANNULUS)
    return name if name in OF_EACH_STREAM and heading.dimension != "K" else None


def _owner(label: frozenset[str], one: Stream, other: Stream) -> Stream | None:
    claims = [stream for stream in (one, other) if stream.label & label]
    if len(claims) == 2:  # a word says more than a letter, such as the c of c_p
        claims = [stream for stream in claims if any(len(word) > 1 for word in stream.label & label)] or [
            stream for stream in claims if stream.label & label != {"c"}
        ]
    return claims[0] if len(claims) == 1 else None


def _spread(flow: Heading) -> float:
    read = flow.values[flow.values > 0]
    return float(np.std(np.log(read))) if len(read) else 0.0


def _stream_in_the_tube(sheet: Sheet, flows: list[Heading], hot: Stream, cold: Stream, tube_side: str) -> Stream:
    if tube_side not in ("", VARIED):
        cues = read_words(tube_side).cues & {"hot", "cold"}
        if len(cues) != 1:
            raise InputError(f"tube_side is hot or cold, not '{tube_side}'.")
        return hot if "hot" in cues else cold
    for stream, other in ((hot, cold), (cold, hot)):
        is_named_plainly = any(heading.is_defined and heading.field.split.stem == "T_in" for heading in stream.inlets)
        if "tube" in stream.label or "annulus" in other.label or is_named_plainly:
            return stream
    # A header or a remark may join a stream to a side: "Hot water in the annulus".
    labels = [_label(heading.cues, heading.others) for heading in flows]
    for remark in sheet.table.remarks:
        clauses = [read_words(clause) for clause in re.split(r"[,;.]| and | und | et | y ", remark)]
        labels += [_label(clause.cues, frozenset()) for clause in clauses]
    for label in labels:
        if (named := _owner(label, hot, cold)) and label & {"tube", "annulus"}:
            return named if "tube" in label else cold if named is hot else hot
    tube = hot
    if tube_side == VARIED and flows:
        steadiest, varied = min(flows, key=_spread), max(flows, key=_spread)
        if _spread(varied) > 2 * _spread(steadiest) or len(flows) == 1:
            tube = _owner(_label(varied.cues, varied.others), hot, cold) or hot
    taken, other_side = ("hot", "cold") if tube is hot else ("cold", "hot")
    sheet.warn(
        f"The sheet does not say which stream is in the inner tube. Re is that of the {taken} one. "
        f"Give tube_side={taken} or tube_side={other_side}."
    )
    return tube
