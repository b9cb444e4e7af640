"""What a kind of rig must say about itself."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from ..readings import Log, Need, Readings, Results
from ..run import Run


class Certainty(IntEnum):
    POSSIBLE = 1  # the readings allow it
    LIKELY = 2  # their values point to it
    SHOWN = 3  # the sheet says so, or no other rig gives such readings


class Evidence(NamedTuple):
    certainty: Certainty
    reason: str  # completes "It was taken because ..."


class Rig(NamedTuple):
    name: str  # for --rig
    title: str
    evidence: Callable[[Readings], Evidence | None]  # None where the sheet cannot be from this rig
    needs: Callable[[Readings], list[Need]]  # what the sheet lacks, beside the flow
    results: Callable[[Run], Results]  # beside Re, Pr, friction and the heat balance
    describe: Callable[[Run, Results, Log], None]  # its notes, warnings and faulty rows
    kind: str = ""  # a name for --rig that it shares with others, among which the sheet then chooses
    has_stations: bool = False
    has_annulus: bool = False
