"""Build a user's own family from its definition, in which each formula is already a program.

docs/families.md lists the definition's keys, and `data.families` makes one from a TOML file.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..physics import Correlation, Family, InputError, pipe
from ..physics.blending import bridge, friction_bridge
from ..physics.correlation import Constants, Deviation, Inputs, Values
from ..physics.family import (
    ASSUMED_PR,
    FRICTION_OUTPUTS,
    HEAT_OUTPUTS,
    SMOOTH_TUBE,
    UNSTATED,
    Ratio,
    mean_deviation,
    nusselt_over_j,
)
from ..physics.friction import to_darcy
from ..physics.limits import NARROWEST, PUBLISHED, Limits
from .program import Program, run

Definition = Mapping[str, Any]

WHOLE = "whole"  # the key of a formula that holds in every regime
BRIDGE_WIDENING = 2.0  # of the deviation, where a straight line stands in for a formula


def build_family(definition: Definition) -> Family:
    inputs = definition["inputs"]
    formulas = _Formulas(definition)
    gives_friction, gives_heat = "friction" in definition, "heat" in definition
    outputs: tuple[str, ...] = ()
    if gives_friction:
        outputs += FRICTION_OUTPUTS
    if gives_heat:
        outputs += (*HEAT_OUTPUTS, "j")
    if gives_friction and gives_heat:
        outputs += ("tef",)
    has_own_baseline = "smooth" in definition.get("heat", {})
    return Family(
        name=definition["name"],
        title=definition["title"],
        geometry=tuple(name for name in inputs if name not in ("Re", "Pr")),
        ranges={name: (entry["low"], entry["high"]) for name, entry in inputs.items()},
        ratios={name: (Ratio(*entry["ratio"]),) for name, entry in inputs.items() if "ratio" in entry},
        friction=formulas.friction,
        nusselt=formulas.nusselt,
        smooth_friction=formulas.smooth_friction,
        smooth_nusselt=formulas.smooth_nusselt,
        transition=formulas.transition,
        deviation=formulas.deviation,
        parts={"f_darcy": tuple(formulas.pieces["friction"].values()), "Nu": tuple(formulas.pieces["heat"].values())},
        features=formulas.features,
        friction_trends={},
        defaults=_defaults(inputs),
        baseline=f"the smooth tube stated in the family {definition['name']}" if has_own_baseline else SMOOTH_TUBE,
        definition=definition,
        outputs=outputs,
        units={name: entry["unit"] for name, entry in inputs.items() if "unit" in entry},
        has_regimes="regimes" in definition,
        colburn=formulas.colburn if formulas.j_is_free_of_Pr() else None,
    )


def _defaults(inputs: Mapping[str, Any]) -> dict[str, float]:
    defaults = {name: entry["default"] for name, entry in inputs.items() if "default" in entry}
    if "Pr" in inputs and not inputs["Pr"]["low"] <= ASSUMED_PR <= inputs["Pr"]["high"]:
        defaults.setdefault("Pr", float(f"{(inputs['Pr']['low'] * inputs['Pr']['high']) ** 0.5:.3g}"))
    return defaults


class _Formulas:
    """The functions that a Family is made of."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.pieces: dict[str, dict[str, Correlation]] = {"friction": {}, "heat": {}}
        for section, pieces in self.pieces.items():
            for regime in definition.get(section, {}).get("formulas", ()):
                pieces[regime] = _correlation(definition, section, regime)

    def transition(self, x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
        if "regimes" not in self.definition:
            raise InputError(f"The family {self.definition['name']} has no [regimes]. Add Re_cl and Re_ct to its file.")
        start = self._run(self.definition["regimes"]["Re_cl"], x)
        end = self._run(self.definition["regimes"]["Re_ct"], x)
        return limits.move(x, start, np.maximum(end, NARROWEST * start))

    def friction(self, x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
        return self._in_standard_form("friction", self._joined("friction", x, constants, limits), x)

    def nusselt(self, x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
        return self._in_standard_form("heat", self._joined("heat", x, constants, limits), x)

    def colburn(self, x: Inputs, constants: Constants, limits: Limits = PUBLISHED) -> Values:
        return self._joined("heat", x, constants, limits)

    def j_is_free_of_Pr(self) -> bool:
        pieces = self.pieces["heat"].values()
        return bool(pieces) and all(piece.output == "j" and "Pr" not in piece.inputs for piece in pieces)

    def smooth_friction(self, x: Inputs) -> Values:
        formula = self.definition.get("friction", {}).get("smooth")
        return self._in_standard_form("friction", self._run(formula, x), x) if formula else pipe.smooth_friction(x)

    def smooth_nusselt(self, x: Inputs) -> Values:
        formula = self.definition.get("heat", {}).get("smooth")
        return self._in_standard_form("heat", self._run(formula, x), x) if formula else pipe.smooth_nusselt(x)

    def deviation(self, x: Inputs, limits: Limits = PUBLISHED) -> tuple[Values, Values]:
        spreads = []
        for pieces in self.pieces.values():
            spread: Values = max(map(mean_deviation, pieces.values()), default=UNSTATED.mean)
            if "laminar" in pieces:
                start, end = self.transition(x, limits)
                spread = np.where((x["Re"] > start) & (x["Re"] < end), BRIDGE_WIDENING * spread, spread)
            spreads.append(spread)
        return spreads[0], spreads[1]

    def features(self, x: Inputs, limits: Limits = PUBLISHED) -> dict[str, Values]:
        if "regimes" not in self.definition:
            return {}
        start, _ = self.transition(x, limits)
        # Where the limit is one number, this would only repeat Re.
        return {} if isinstance(start, float) else {"Re/Re_cl": np.log(x["Re"] / start)}

    def _run(self, formula: Mapping[str, Any], x: Inputs) -> Values:
        return run(formula["program"], {**x, **self.definition["constants"]})

    def _joined(self, section: str, x: Inputs, constants: Constants, limits: Limits) -> Values:
        """The section's own quantity: its one formula, or its two with a bridge between the regime limits."""
        pieces = self.pieces[section]
        if not pieces:
            raise InputError(f"The family {self.definition['name']} has no [{section}]. Add a formula to its file.")

        def at(regime: str, Re: Values) -> Values:
            given = {**x, "Re": Re}
            value = pieces[regime].using(constants)(*(given[name] for name in pieces[regime].inputs))
            return value if "Re" in pieces[regime].inputs else value + 0 * Re  # still one value for each row

        if WHOLE in pieces:
            return at(WHOLE, x["Re"])
        join = friction_bridge if section == "friction" else bridge
        start, end = self.transition(x, limits)
        return join(x["Re"], start, end, below=partial(at, "laminar"), above=partial(at, "turbulent"))

    def _in_standard_form(self, section: str, value: Values, x: Inputs) -> Values:
        """As f_darcy or Nu."""
        output = self.definition[section]["output"]
        if section == "friction":
            return to_darcy(value, output)
        return value * nusselt_over_j(x) if output == "j" else value


def _correlation(definition: Definition, section: str, regime: str) -> Correlation:
    facts = definition[section]
    program: Program = facts["formulas"][regime]["program"]
    used = [step[1] for step in program if step[0] == "input"]
    inputs = tuple(name for name in definition["inputs"] if name in used)
    constants = {name: definition["constants"][name] for name in used if name not in inputs}

    def formula(*values: Values, **replaced: Values) -> Values:
        return run(program, {**constants, **replaced, **dict(zip(inputs, values, strict=False))})

    stated = facts.get("deviation")
    name = facts["output"] if regime == WHOLE else f"{facts['output']}-{regime}"
    return Correlation(
        formula,
        name=name,
        family=definition["name"],
        output=facts["output"],
        source=definition["source"],
        ranges={key: (definition["inputs"][key]["low"], definition["inputs"][key]["high"]) for key in inputs},
        deviation=Deviation(stated, "stated in the family's file") if stated else UNSTATED,
        inputs=inputs,
        constants=constants,
        equation=f"{facts['output']} = {facts['formulas'][regime]['text']}",
    )
