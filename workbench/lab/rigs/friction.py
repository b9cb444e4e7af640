"""Friction alone: a flow and a pressure drop."""

from ..duct import duct_needs
from ..pressures import drop_route
from ..readings import Need, Readings, need
from ..wall import WALL_READINGS
from .rig import Certainty, Evidence, Rig


def evidence(x: Readings) -> Evidence | None:
    if x.first(*WALL_READINGS, "T_bath", "T_in_annulus"):
        return None
    return Evidence(Certainty.SHOWN, "the sheet has no wall temperature and no second stream")


def needs(x: Readings) -> list[Need]:
    lacking = duct_needs(x)
    if not drop_route(x):
        lacking.append(need("dp for friction, or T_wall for Nu", "dp", "T_wall"))
    return lacking


RIG = Rig(
    "friction", "friction alone", evidence, needs, results=lambda run: {}, describe=lambda run, results, log: None
)
