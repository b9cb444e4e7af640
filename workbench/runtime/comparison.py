"""A model's Nu and friction against a plain tube: the two ratios, tef and R3, each with its interval."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..physics import Family
from ..physics.correlation import Inputs, Values
from ..physics.family import ASSUMED_PR, Flag, enhancement, nusselt_over_j
from ..physics.friction import to_darcy
from ..physics.pipe import LAMINAR_END
from .baseline import Baseline, PlainTube
from .fit import Fit
from .fitted_output import Band
from .inputs import InputReader
from .space import Input

# The outputs that give a tube's Nu or its friction, each in order of preference.
HEAT_SOURCES = ("Nu", "j", "Nu_ratio")
FRICTION_SOURCES = ("f_darcy", "f_fanning", "f_ratio")
WIDEST = 20.0  # a half-width in the logarithm past which an interval says nothing more, and would overflow
NOTABLE = 0.10
TEF_MISLEADS = f"tef is more than {NOTABLE:.0%} from R3, the gain at equal pumping power, so compare inserts by R3"
R3_FLATTERS = "R3 is against a laminar tube with no entrance or buoyancy, and a real heated tube does better than that"
TAKES_NO_PR = "the fit of Nu takes no Pr, so its ratios hold only at the Pr of the fitted rows: refit with Pr=VALUE"
NOTES_ON_CRITERIA = (TEF_MISLEADS, R3_FLATTERS)


class Comparison:
    """Which comparisons a model can give, and their values.

    A family gives ratios to its own smooth tube, and a measured plain tube takes that one's place. With no family,
    a fit has ratios if it has a measured plain tube, or if there are fits of both Nu and friction.
    """

    def __init__(self, fits: Sequence[Fit], family: Family | None, inputs: Sequence[Input]) -> None:
        self._has_family = family is not None
        sources = family.outputs if family else [fit.target for fit in fits]
        self._heat = _first(HEAT_SOURCES, sources)
        self._friction = _first(FRICTION_SOURCES, sources)
        usable = [fit for fit in fits if fit.target in sources]
        self.plain_tube = PlainTube(_baseline(usable, HEAT_SOURCES), _baseline(usable, FRICTION_SOURCES))
        numeric = [entry for entry in inputs if not entry.levels]
        own_names = {meant: own for own, meant in InputReader(numeric, family).match(["Re", "Pr"]).items()}
        self.Re_input = own_names.get("Re")
        self.Pr_input = own_names.get("Pr")
        measured_heat = self.plain_tube.measured_heat
        self._plain_Pr = measured_heat.typical_Pr if measured_heat else None
        taken = {entry.name for entry in inputs}
        self.outputs = [name for name in self._possible_outputs() if name not in taken]
        self.added_inputs: list[Input] = []
        needs_Pr = "R3" in self.outputs or ("Nu_ratio" in self.outputs and self._heat != "Nu_ratio")
        if needs_Pr and not (self.Pr_input or self._plain_Pr):
            self.Pr_input = "Pr"
            self.added_inputs.append(Input("Pr", low=ASSUMED_PR, high=ASSUMED_PR, default=ASSUMED_PR))
        # A j or a ratio carries over to another fluid, and a Nu that takes no Pr does not.
        inputs_of_Nu = [[entry.name for entry in fit.inputs] for fit in fits if fit.target == "Nu"]
        self.is_for_one_fluid = any(self.Pr_input not in names for names in inputs_of_Nu)

    def in_another_fluid(self, x: Inputs) -> Values:
        """The points that name a Pr, though the fitted Nu knows none: nothing says that it is the fluid of the rows."""
        if not (self.is_for_one_fluid and self.added_inputs and "Pr" in x):
            return False
        return np.abs(x["Pr"] - ASSUMED_PR) > 0

    def _possible_outputs(self) -> list[str]:
        if self.Re_input is None:
            return ["tef"] if (self._heat, self._friction) == ("Nu_ratio", "f_ratio") else []
        if self._heat and self._friction:
            return ["f_ratio", "Nu_ratio", "tef", "R3"]
        if self.plain_tube.measured_heat:
            return ["Nu_ratio"]
        return ["f_ratio"] if self.plain_tube.measured_friction else []

    def flow_inputs(self, output: str) -> list[str]:
        """The inputs that the plain tube needs for this output."""
        names = [self.Re_input] if output == "f_ratio" else [self.Re_input, self.Pr_input]
        return [name for name in names if name]

    def add_outputs(self, x: Inputs, bands: dict[str, Band], fitted: Collection[str]) -> list[Flag]:
        """Put the comparisons among `bands`, where the `fitted` ones stay as they are. Returns their notes.

        The exports trace this, also on one fit of a model alone, which may lack an input or the other output.
        """
        if not self.outputs:
            return []
        Re = x.get(self.Re_input or "")
        Pr = x.get(self.Pr_input or "", self._plain_Pr)
        Nu = self._nusselt(bands, Re, Pr)
        f_darcy = self._darcy(bands, Re)
        plain, flags = self.plain_tube, []

        def add(name: str, band: Band) -> None:
            if name in self.outputs and name not in fitted:
                bands[name] = band

        if Nu and (plain.measured_heat or not self._has_family):
            add("Nu_ratio", _ratio(Nu, plain.nusselt(Re, Pr), plain.nusselt_half_width(Re, Pr)))
        if f_darcy and (plain.measured_friction or not self._has_family):
            add("f_ratio", _ratio(f_darcy, plain.friction(Re), plain.friction_half_width(Re)))
        if Nu or f_darcy:
            flags += plain.range_flags(Re, x.get(self.Pr_input or ""))
        if "Nu_ratio" in bands and "f_ratio" in bands:
            heat, friction = _in_logarithms(bands["Nu_ratio"]), _in_logarithms(bands["f_ratio"])
            width = np.hypot(heat.half_width, friction.half_width / 3)
            add("tef", Band(enhancement(heat.value, friction.value), width))
        if Nu and f_darcy and "R3" in self.outputs:
            plain_Re = plain.equal_power_Re(Re, f_darcy.value)
            add("R3", self._R3(Re, Pr, Nu, f_darcy, plain_Re))
            flags += plain.range_flags(plain_Re, what="the Re of equal pumping power")
            if not plain.measured_heat:
                flags.append(Flag(plain_Re < LAMINAR_END, R3_FLATTERS))
            if "tef" in bands:
                flags.append(Flag(np.abs(bands["tef"].value / bands["R3"].value - 1) > NOTABLE, TEF_MISLEADS))
        if Nu and self.is_for_one_fluid and self.Pr_input:
            flags.append(Flag(True, TAKES_NO_PR))
        return flags

    def _nusselt(self, bands: Mapping[str, Band], Re: Values, Pr: Values) -> Band | None:
        if self._heat not in bands or Re is None or Pr is None:
            return None
        value, half_width, _ = _in_logarithms(bands[self._heat])
        if self._heat == "j":
            value = value * nusselt_over_j({"Re": Re, "Pr": Pr})
        elif self._heat == "Nu_ratio":
            value = value * self.plain_tube.nusselt(Re, Pr)
        return Band(value, half_width)

    def _darcy(self, bands: Mapping[str, Band], Re: Values) -> Band | None:
        if self._friction not in bands or Re is None:
            return None
        value, half_width, _ = _in_logarithms(bands[self._friction])
        if self._friction == "f_ratio":
            return Band(value * self.plain_tube.friction(Re), half_width)
        return Band(to_darcy(value, self._friction), half_width)

    def _R3(self, Re: Values, Pr: Values, Nu: Band, f_darcy: Band, plain_Re: Values) -> Band:
        plain = self.plain_tube
        plain_Nu = plain.nusselt(plain_Re, Pr)
        # An error in friction moves the plain tube along its curve, which is flat in laminar flow and steep in
        # transition. So both ends are worked out, and the larger change counts.
        doubt = np.minimum(np.hypot(f_darcy.half_width, plain.friction_half_width(plain_Re)), WIDEST)
        changes = []
        for factor in (np.exp(-doubt), np.exp(doubt)):
            moved = plain.nusselt(plain.equal_power_Re(Re, f_darcy.value * factor), Pr)
            changes.append(np.abs(np.log(moved / plain_Nu)))
        from_plain = np.hypot(np.maximum(*changes), plain.nusselt_half_width(plain_Re, Pr))
        return _ratio(Nu, plain_Nu, from_plain)


def _first(names: Sequence[str], available: Collection[str]) -> str:
    return next((name for name in names if name in available), "")


def _baseline(fits: Sequence[Fit], targets: Collection[str]) -> Baseline | None:
    for fit in fits:
        if fit.target in targets and fit.document.get("baseline"):
            return Baseline.from_document(fit.document["baseline"])
    return None


def _in_logarithms(band: Band) -> Band:
    return band if band.is_log else Band(band.value, band.half_width / np.abs(band.value))


def _ratio(band: Band, plain: Values, plain_half_width: Values) -> Band:
    return Band(band.value / plain, np.hypot(band.half_width, plain_half_width))
