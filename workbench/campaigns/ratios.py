"""Each row against the plain tube: Nu/Nu0, f/f0, tef and R3, with uncertainties in which shared errors cancel.

An instrument that reads 2% high does so for the plain tube too. So its effect on a ratio is its effect on the row
less its effect on the plain tube at the Re of the comparison. A row's scatter and the doubt in the plain tube's
curve do not cancel. All effects are on logarithms, and they add in quadrature.
"""

from typing import NamedTuple

import numpy as np

from ..lab.baseline import NORMAL_90
from ..lab.baseline_rows import BaselineFromRows
from ..physics import pipe
from ..physics.correlation import outside
from ..physics.family import enhancement
from ..runtime.baseline import PlainTube
from .rows import CampaignRows

SCATTER, CURVE, STATED = "scatter of a row", "plain tube's curve", "stated in the sheet"
OF_ONE_ROW = (SCATTER, "repeats", "scatter of UA")  # the last two are a reduction's
STEP = 0.01
REACH = 0.1  # in ln Re: how far a tube's friction curve is continued to meet a row of heat transfer
R3_BEYOND = (
    "at equal pumping power the plain tube runs beyond its rows, so for R3 it follows the standard correlation at its "
    "measured offset"
)
IN_TRANSITION = "the plain tube is compared in its transition, where it is less certain than the uncertainties say"

Effects = dict[str, np.ndarray]  # by their source


class Ratios(NamedTuple):
    values: dict[str, np.ndarray]  # the results and their ratios, by name
    effects: dict[str, Effects]  # on each of them
    notes: dict[str, np.ndarray]  # each remark, with the rows that it is about

    def uncertainty(self, name: str) -> np.ndarray:
        """In the quantity's own size, as `reduce` gives it."""
        return self.values[name] * np.sqrt(sum(effect**2 for effect in self.effects[name].values()))


@np.errstate(all="ignore")
def ratios_of(rows: CampaignRows, baselines: dict[str, BaselineFromRows], plain_tube: PlainTube) -> Ratios:
    Re, Pr = np.where(rows.measured.Re > 0, rows.measured.Re, np.nan), rows.measured.known_Pr
    values = dict(rows.measured.results)
    effects = {output: _own_effects(rows, output, baselines[output].scatter) for output in values}
    notes: dict[str, np.ndarray] = {}

    def against_plain(output: str, at: np.ndarray) -> Effects:
        """The effects on a result over the plain tube's at the Re `at`."""
        found, used = dict(effects[output]), baselines[output].rows
        if used.any():
            order = np.argsort(Re[used])
            for source, own in rows.contributions(output).items():
                if source not in OF_ONE_ROW:
                    found[source] = own - np.interp(np.log(at), np.log(Re[used])[order], own[used][order])
            width = plain_tube.nusselt_half_width(at, Pr) if output == "Nu" else plain_tube.friction_half_width(at)
            found[CURVE] = width / NORMAL_90
        return found

    if "Nu" in values:
        values["Nu_ratio"] = values["Nu"] / plain_tube.nusselt(Re, Pr)
        effects["Nu_ratio"] = against_plain("Nu", Re)
    if "f_darcy" in values:
        values["f_ratio"] = values["f_darcy"] / plain_tube.friction(Re)
        effects["f_ratio"] = against_plain("f_darcy", Re)
    for flag in plain_tube.range_flags(Re, Pr if "Nu" in values else None):
        notes[flag.message] = flag.rows & rows.inserts
    notes[IN_TRANSITION] = rows.inserts & _in_transition(Re)
    if "Nu" in values and "f_darcy" in values:
        Nu, f_darcy = values["Nu"], _friction_at_every_row(rows)
        notes["friction is interpolated from this tube's other rows"] = (Nu * f_darcy > 0) & ~(values["f_darcy"] > 0)
        values["tef"] = enhancement(values["Nu_ratio"], f_darcy / plain_tube.friction(Re))
        effects["tef"] = _combined(effects["Nu_ratio"], effects["f_ratio"], -1 / 3)
        values["R3"] = plain_tube.R3(Re, Pr, Nu, f_darcy)
        plain_Re = plain_tube.equal_power_Re(Re, f_darcy)
        by_friction = np.log(plain_tube.R3(Re, Pr, Nu, f_darcy * np.exp(STEP)) / values["R3"]) / STEP
        effects["R3"] = _combined(against_plain("Nu", plain_Re), against_plain("f_darcy", plain_Re), by_friction)
        notes[IN_TRANSITION] |= rows.inserts & _in_transition(plain_Re)
        if plain_tube.measured_heat:
            is_beyond = outside(plain_Re, plain_tube.measured_heat.measured_Re) & rows.inserts & (values["R3"] > 0)
            notes[R3_BEYOND] = is_beyond
    return Ratios(values, effects, {note: where for note, where in notes.items() if where.any()})


def _in_transition(Re: np.ndarray) -> np.ndarray:
    return (Re > pipe.STEADY_END) & (Re < pipe.TURBULENT_START)


def _own_effects(rows: CampaignRows, output: str, scatter: float) -> Effects:
    """What is uncertain in one row's result. Repeats, or an uncertainty that the sheet states, include its scatter."""
    effects = rows.contributions(output)
    random = {source: effects.pop(source) for source in OF_ONE_ROW if source in effects}
    if output in rows.stated:  # how much of it the plain tube shares cannot be known
        random = {STATED: np.nan_to_num(rows.stated[output])}
    covered = sum((effect**2 for effect in random.values()), np.zeros(len(rows.tubes)))
    return effects | random | {SCATTER: np.sqrt(np.maximum(scatter**2 - covered, 0.0))}


def _combined(heat: Effects, friction: Effects, weight: float | np.ndarray) -> Effects:
    """The effects on ln Nu + weight ln f. One instrument acts on both, but their scatters are independent."""
    combined = {}
    for source in heat | friction:
        first, second = heat.get(source, 0.0), weight * friction.get(source, 0.0)
        is_random = source in (*OF_ONE_ROW, CURVE, STATED)
        combined[source] = np.asarray(np.hypot(first, second) if is_random else first + second)
    return combined


def _friction_at_every_row(rows: CampaignRows) -> np.ndarray:
    """Friction is often measured in runs of its own, with the heater off. A row with none takes its tube's curve."""
    log_Re, f_darcy = np.log(rows.measured.Re), rows.measured.results["f_darcy"].copy()
    has_friction = rows.measured.has("f_darcy")
    for tube in rows.tube_names:
        known = np.flatnonzero((rows.tubes == tube) & has_friction)
        if len(known) < 2 or np.ptp(log_Re[known]) == 0:
            continue
        known = known[np.argsort(log_Re[known])]
        x, y = log_Re[known], np.log(f_darcy[known])
        wanted = (rows.tubes == tube) & ~has_friction & (log_Re > x[0] - REACH) & (log_Re < x[-1] + REACH)
        beyond = log_Re[wanted] - np.clip(log_Re[wanted], x[0], x[-1])
        f_darcy[wanted] = np.exp(np.interp(log_Re[wanted], x, y) + np.polyfit(x, y, 1)[0] * beyond)
    return f_darcy
