"""The kinds of rig, and the choice among them. To add one, write its module and list it in RIGS."""

from typing import NamedTuple

from ...physics import InputError, unknown
from ..readings import Readings
from . import double_pipe, flux, friction, wall
from .rig import Certainty, Evidence, Rig

# Of two that are equally certain, the first is taken.
RIGS = (double_pipe.COUNTERFLOW, double_pipe.PARALLEL_FLOW, double_pipe.EITHER, flux.RIG, wall.RIG, friction.RIG)
RIG_NAMES = tuple(dict.fromkeys(name for rig in RIGS for name in (rig.name, rig.kind) if name))


class Choice(NamedTuple):
    rig: Rig
    reason: str
    rivals: list[Rig]  # others that the sheet leaves possible


def choose_rig(x: Readings, asked: str | None) -> Choice:
    rigs = [rig for rig in RIGS if asked in (None, rig.name, rig.kind)]
    if not rigs:
        raise InputError(f"--rig: {unknown('rig', asked, RIG_NAMES)}")
    found = [(rig, evidence) for rig in rigs if (evidence := rig.evidence(x))]
    if len(rigs) == 1 or not found:
        return Choice(rigs[0], "you asked for it", [])
    rig, evidence = max(found, key=lambda pair: pair[1].certainty)
    is_settled = evidence.certainty == Certainty.SHOWN
    rivals = [
        other for other, its in found if other is not rig and (not is_settled or its.certainty == Certainty.SHOWN)
    ]
    return Choice(rig, evidence.reason, rivals)


__all__ = ["RIGS", "RIG_NAMES", "Certainty", "Choice", "Evidence", "Rig", "choose_rig"]
