"""Rate a tube, a collector or a thermosyphon beside its plain twin."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..physics import InputError
from ..physics.family import enhancement
from ..runtime import Model
from . import remarks, scenarios
from .cases import Case
from .flow_finding import FIRST_RE, Surplus, at_pressure_drop, at_pumping_power, balanced_flows
from .marching import HeatedTube, Profile
from .results import Figures, figures_of, net_gain, summary
from .scenarios import with_interval
from .surfaces import MeasuredPlainSurface, Surface, coil_geometry, has_fitted_nusselt, insert_geometry
from .thermosyphon import STALLED, Thermosyphon

Loader = Callable[..., Model]  # finds a model by its name, and takes `together_with`


NO_SUCH_FLOW = "No flow with Re from 0.005 to 20 million has this pumping power or pressure drop. Check its unit."


class Run(NamedTuple):
    """A surface at its flow."""

    nominal: Profile
    scenarios: Profile
    answer: dict[str, Any]  # the model's, along the nominal tube


class Solved(NamedTuple):
    figures: Figures
    result: dict[str, Any]
    warnings: list[str]
    run: Run


def rate(case: Case, load: Loader, with_R3: bool = True) -> dict[str, Any]:
    """The case beside the plain tube. `load` finds a model by its name. R3 takes most of the time."""
    rating = Rating(case, load, with_R3)
    if case.insert:
        others = case.insert.together_with
        model = load(case.insert.model, together_with=others) if others else _model(case.insert.model, load)
        geometry = insert_geometry(case, model, case.insert.geometry_for(model))
        rating.warnings += remarks.bore_warnings(case, model, geometry)
        return rating.with_model(model, geometry, fitted_Pr=case.insert.fitted_Pr)
    if case.coil:
        model = _model(case.coil.model, load)
        geometry = coil_geometry(case, model, shares=rating.tube.positions / case.tube.length)
        return rating.with_model(model, geometry, fitted_Pr=case.coil.fitted_Pr)
    return rating.plain_alone()


def _model(name: str | Model, load: Loader) -> Model:
    return name if isinstance(name, Model) else load(name)


class Rating:
    """One case, in which any number of inserts can be tried against the plain tube."""

    def __init__(self, case: Case, load: Loader, with_R3: bool = True) -> None:
        self.case = case
        self.with_R3 = with_R3
        self.tube = HeatedTube(case)
        self.loop = Thermosyphon(case, self.tube) if case.is_thermosyphon else None
        self.warnings = remarks.case_warnings(case, self.tube) + (self.loop.warnings if self.loop else [])
        self.drive = self._drive()
        model = _model(case.tube.model, load)
        roughness = {"ks_d": case.tube.roughness / case.tube.diameter} if "ks_d" in model.reader.accepted else {}
        self.plain_surface = Surface(
            model,
            roughness,
            is_plain=True,
            as_measured=has_fitted_nusselt(model),
            given_coefficient=case.tube.heat_transfer_coefficient,
            fitted_Pr=case.tube.fitted_Pr,
        )

    def _drive(self) -> Surplus | None:
        """What sets the flow, where the case does not give it. Each tube then has its own."""
        flow = self.case.flow
        if flow.pumping_power:
            return at_pumping_power(self.tube, flow.pumping_power / self.case.risers)
        if flow.dp:
            return at_pressure_drop(self.tube, flow.dp)
        return self.loop.surplus if self.loop else None

    @cached_property
    def plain(self) -> Solved:
        return self._solve(self.plain_surface)

    def plain_alone(self) -> dict[str, Any]:
        return {
            "title": self.case.title,
            **self.plain.result,
            **net_gain(self.case, self.plain.figures, self.plain.figures),
            "plain": dict(self.plain.result),
            "warnings": self.warnings + self.plain.warnings,
        }

    def with_model(self, model: Model, geometry: dict[str, Any], fitted_Pr: float | None = None) -> dict[str, Any]:
        """The rating with this insert. `fitted_Pr` is that of its rows, if its model takes no Pr."""
        surface = self._plain_surface_for(model)
        as_measured = surface.as_measured and has_fitted_nusselt(model)
        insert = Surface(model, geometry, is_plain=False, as_measured=as_measured, fitted_Pr=fitted_Pr)
        enhanced = self._solve(insert)
        try:
            plain = self.plain if surface is self.plain_surface else self._solve(surface)
            at_equal_flow = plain.figures
            if self.drive:
                run = self._at_flows(surface, enhanced.run.scenarios.mass_flow[:, 0])
                at_equal_flow = figures_of(self.case, self.tube, self.loop, run.scenarios)
            at_equal_power = self._at_power_of(enhanced.run.scenarios, surface) if self.with_R3 else None
        except InputError as error:
            raise InputError(f"In the plain tube: {error}") from None
        ratios = self._ratios(model, enhanced, surface, at_equal_flow)
        notes = [enhanced.result["note"]]
        if at_equal_power:
            ratios |= with_interval("R3", enhanced.figures["Nu"] / self.tube.mean(at_equal_power.scenarios.Nu))
            ratios["Re_equal_power"] = float(self.tube.mean(at_equal_power.nominal.Re[0]))
            notes += remarks.criteria_notes(ratios, at_equal_power.answer)
        warnings = remarks.insert_warnings(enhanced.result, ratios) + enhanced.warnings
        return {
            "title": self.case.title,
            **enhanced.result,
            "note": "; ".join(filter(None, notes)),
            **ratios,
            **net_gain(self.case, enhanced.figures, plain.figures),
            "plain": dict(plain.result),
            "warnings": self.warnings + warnings + [f"Plain tube: {text}" for text in plain.warnings],
        }

    def _plain_surface_for(self, model: Model) -> Surface:
        """The plain tube that the case describes, or else the one that was measured with this insert."""
        tube, standard = self.case.tube, self.plain_surface
        is_described = "model" in tube.model_fields_set or tube.heat_transfer_coefficient
        if is_described or not model.plain_tube.is_measured:
            return standard
        return MeasuredPlainSurface(standard.model, standard.geometry, model.plain_tube)

    def _given_flow(self) -> float:
        """The mass flow through one riser."""
        flow = self.case.flow
        if flow.Re:
            return float(self.tube.mass_flow_at(flow.Re))
        total = flow.volume_flow * self.tube.table.inlet.density if flow.volume_flow else flow.mass_flow
        return float(total or 0.0) / self.case.risers

    def _solve(self, surface: Surface) -> Solved:
        """A surface at the case's flow."""
        case, tube = self.case, self.tube
        if self.drive:
            run = self._driven(surface, self.drive, self.drive, start=float(tube.mass_flow_at(FIRST_RE)))
        else:
            run = self._at_flows(surface, np.full(scenarios.ROWS, self._given_flow()))
        remarks.check_single_phase(case, tube, run.nominal)
        figures = figures_of(case, tube, self.loop, run.scenarios)
        standing = remarks.standing_of(tube, surface, run.nominal, run.answer)
        result = summary(case, tube, figures, is_flow_found=self.drive is not None)
        result |= {"support": standing.support, "note": "; ".join(standing.notes)}
        family = surface.model.family
        result["regime_limits"] = family.whose_limits if family and family.has_regimes else None
        warnings = remarks.warnings_of(case, tube, run.nominal, result)
        return Solved(figures, result, warnings + remarks.scaling_warnings(case, surface, result), run)

    def _at_flows(self, surface: Surface, flows: np.ndarray) -> Run:
        """First the nominal tube with the model itself, and then the scenarios around it."""
        nominal = self.tube.march(surface, surface.law, flows[:1])
        law, answer = surface.scenario_law(nominal.Re, nominal.fluid.prandtl)
        return Run(nominal, self.tube.march(surface, law, flows), answer)

    def _driven(self, surface: Surface, nominal_drive: Surplus, drive: Surplus, start: float) -> Run:
        """The same, where each scenario finds its own flow."""
        tube = self.tube
        flow, is_balanced = balanced_flows(tube, surface, surface.law, nominal_drive, np.array([start]))
        if not is_balanced[0]:
            raise InputError(STALLED if self.loop else NO_SUCH_FLOW)
        nominal = tube.march(surface, surface.law, flow)
        law, answer = surface.scenario_law(nominal.Re, nominal.fluid.prandtl)
        flows, _ = balanced_flows(tube, surface, law, drive, np.repeat(flow, scenarios.ROWS))
        return Run(nominal, tube.march(surface, law, flows), answer)

    def _at_power_of(self, enhanced: Profile, plain: Surface) -> Run:
        """The plain tube at the pumping power that the enhanced one takes in each scenario."""
        powers = self.tube.pumping_power(enhanced)
        nominal_drive, drive = at_pumping_power(self.tube, powers[0]), at_pumping_power(self.tube, powers)
        return self._driven(plain, nominal_drive, drive, start=enhanced.mass_flow[0, 0])

    def _ratios(self, model: Model, enhanced: Solved, surface: Surface, plain: Figures) -> dict[str, Any]:
        """The ratios to the plain `surface`, whose figures at equal flow are `plain`."""
        Nu_ratio = enhanced.figures["Nu"] / plain["Nu"]
        f_ratio = enhanced.figures["f_darcy"] / plain["f_darcy"]
        tef = enhancement(Nu_ratio, f_ratio)
        baseline = f"{remarks.plain_description(self.case, surface)} (Nu = {plain['Nu'][0]:.3g})"
        if model.baseline and "tef" in model.outputs:
            own_ratio, own_tef = (self.tube.mean(enhanced.run.answer[name]) for name in ("Nu_ratio", "tef"))
            if max(abs(own_ratio / Nu_ratio[0] - 1), abs(own_tef / tef[0] - 1)) > remarks.NOTABLE:
                baseline += (
                    f"; along this tube, predict averages Nu_ratio = {own_ratio:.3g} and tef = {own_tef:.3g}, "
                    f"against the {model.baseline}"
                )
        return {
            **with_interval("Nu_ratio", Nu_ratio),
            **with_interval("f_ratio", f_ratio),
            **with_interval("tef", tef),
            "baseline": baseline,
        }
