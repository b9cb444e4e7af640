"""Rate a tube, a collector or a thermosyphon beside its plain twin."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import fixed_quad

from ..physics import InputError
from ..physics.family import enhancement
from ..runtime import Model
from . import remarks, scenarios
from .cases import Case
from .collector import collector_constants, collector_figures
from .marching import HeatedTube, Profile
from .scenarios import with_interval
from .surfaces import Surface, coil_geometry, has_fitted_nusselt, insert_geometry
from .thermosyphon import Thermosyphon

Loader = Callable[..., Model]  # finds a model by its name, and takes `together_with`
Figures = dict[str, Any]  # arrays with a value for each scenario

WITH_INTERVAL = ("Nu", "f_darcy", "dp", "heat_rate", "T_out", "T_wall", "efficiency", "F_R", "T_plate")
FOUND_BY_A_LOOP = ("mass_flow", "Re")


class Solved(NamedTuple):
    figures: Figures
    result: dict[str, Any]
    warnings: list[str]
    answer: dict[str, Any]  # the model's, along the tube


def rate(case: Case, load: Loader) -> dict[str, Any]:
    """The case beside the plain tube. `load` finds a model by its name."""
    rating = Rating(case, load)
    if case.insert:
        others = case.insert.together_with
        model = load(case.insert.model, together_with=others) if others else _model(case.insert.model, load)
        geometry = insert_geometry(case, model, case.insert.geometry_for(model))
        rating.warnings += remarks.bore_warnings(case, model, geometry)
        return rating.with_model(model, geometry)
    if case.coil:
        model = _model(case.coil.model, load)
        return rating.with_model(model, coil_geometry(case, model, shares=rating.tube.positions / case.tube.length))
    return rating.plain_alone()


def _model(name: str | Model, load: Loader) -> Model:
    return name if isinstance(name, Model) else load(name)


class Rating:
    """One case, in which any number of inserts can be tried against the same plain tube."""

    def __init__(self, case: Case, load: Loader) -> None:
        self.case = case
        self.tube = HeatedTube(case)
        self.loop = Thermosyphon(case, self.tube) if case.is_thermosyphon else None
        self.warnings = remarks.case_warnings(case, self.tube) + (self.loop.warnings if self.loop else [])
        model = _model(case.tube.model, load)
        roughness = {"ks_d": case.tube.roughness / case.tube.diameter} if "ks_d" in model.reader.accepted else {}
        self.plain_surface = Surface(
            model,
            roughness,
            is_plain=True,
            as_measured=has_fitted_nusselt(model),
            given_coefficient=case.tube.heat_transfer_coefficient,
        )

    @cached_property
    def plain(self) -> Solved:
        return self._solve(self.plain_surface)

    def plain_alone(self) -> dict[str, Any]:
        return {
            "title": self.case.title,
            **self.plain.result,
            **self._gain(self.plain, self.plain),
            "plain": dict(self.plain.result),
            "warnings": self.warnings + self.plain.warnings,
        }

    def with_model(self, model: Model, geometry: dict[str, Any]) -> dict[str, Any]:
        as_measured = self.plain_surface.as_measured and has_fitted_nusselt(model)
        enhanced = self._solve(Surface(model, geometry, is_plain=False, as_measured=as_measured))
        try:
            plain = self.plain
            # Ratios are at equal flow, which two thermosyphons do not have.
            at_equal_flow = self._plain_at(enhanced.figures["mass_flow"]) if self.loop else plain.figures
        except InputError as error:
            raise InputError(f"In the plain tube: {error}") from None
        ratios = self._ratios(model, enhanced, at_equal_flow)
        warnings = remarks.insert_warnings(enhanced.result, ratios) + enhanced.warnings
        return {
            "title": self.case.title,
            **enhanced.result,
            **ratios,
            **self._gain(enhanced, plain),
            "plain": dict(plain.result),
            "warnings": self.warnings + warnings + [f"Plain tube: {text}" for text in plain.warnings],
        }

    def _pumped_flow(self) -> np.ndarray:
        """The mass flow through one riser, as an array of one."""
        flow = self.case.flow
        if flow.Re:
            return np.array([self.tube.mass_flow_at(flow.Re)])
        total = flow.volume_flow * self.tube.table.inlet.density if flow.volume_flow else flow.mass_flow
        return np.array([total]) / self.case.risers

    def _solve(self, surface: Surface) -> Solved:
        """First the nominal tube with the model itself, and then the scenarios around it."""
        case, tube, loop = self.case, self.tube, self.loop
        flow = loop.nominal_flow(surface) if loop else self._pumped_flow()
        nominal = tube.march(surface, surface.law, flow)
        remarks.check_single_phase(case, tube, nominal)
        law, answer = surface.scenario_law(nominal.Re, nominal.fluid.prandtl)
        flows = loop.scenario_flows(surface, law, flow) if loop else np.repeat(flow, scenarios.ROWS)
        figures = self._figures(tube.march(surface, law, flows))
        standing = remarks.standing_of(tube, surface, nominal, answer)
        result = self._result(figures) | {"support": standing.support, "note": "; ".join(standing.notes)}
        family = surface.model.family
        result["regime_limits"] = family.whose_limits if family and family.has_regimes else None
        warnings = remarks.warnings_of(case, tube, nominal, result) + remarks.scaling_warnings(case, surface, result)
        return Solved(figures, result, warnings, answer)

    def _plain_at(self, mass_flows: np.ndarray) -> Figures:
        surface, flows = self.plain_surface, mass_flows / self.case.risers
        nominal = self.tube.march(surface, surface.law, flows[:1])
        law, _ = surface.scenario_law(nominal.Re, nominal.fluid.prandtl)
        return self._figures(self.tube.march(surface, law, flows))

    def _figures(self, profile: Profile) -> Figures:
        case, tube = self.case, self.tube
        drops = tube.friction_drops(profile)
        mass_flow = profile.mass_flow[:, 0] * case.risers
        inlet_Re = profile.mass_flow[:, 0] / tube.mass_flow_at(1.0)
        wall = tube.mean(profile.wall)
        figures = {
            "mass_flow": mass_flow,
            "Re": inlet_Re if self.loop else tube.mean(profile.Re),
            "Re_in": inlet_Re,
            "Re_out": profile.Re[:, -1],
            "Pr": tube.mean(profile.fluid.prandtl),
            "Nu": tube.mean(profile.Nu),
            "f_darcy": tube.mean(profile.f_darcy),
            "dp": drops.sum(axis=1),
            "pumping_power": mass_flow * (drops / profile.fluid.density).sum(axis=1),
            "heat_rate": case.risers * tube.length * tube.mean(profile.heat),
            "heat_loss": tube.heating.leak * tube.length * (wall - tube.heating.ambient),
            "T_out": profile.outlet,
            "T_wall": wall,
            "T_wall_max": profile.wall.max(axis=1),
        }
        if self.loop:
            figures["pumping_power"] = np.zeros(scenarios.ROWS)
            figures["buoyancy"] = self.loop.buoyancy(profile)
        return figures | collector_figures(case, tube, profile) if case.collector else figures

    def _result(self, figures: Figures) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for name, values in figures.items():
            if name in WITH_INTERVAL or (self.loop and name in FOUND_BY_A_LOOP):
                result |= with_interval(name, values)
            else:
                result[name] = float(values[0])
        if self.case.collector:
            result |= collector_constants(self.case, self.tube)
        return result | {"energy_balance_percent": self._imbalance(result)}

    def _imbalance(self, result: dict[str, Any]) -> float:
        """By what percentage the fluid's rise in enthalpy misses the heat supplied less the heat lost."""
        tube = self.tube
        if abs(result["T_out"] - tube.inlet_temperature) < 1e-6:
            return 0.0
        supplied = result.get("absorbed", tube.heating.supply * tube.length)

        def heat_capacity(temperatures: np.ndarray) -> list[float]:
            # From the fluid itself, so that this also checks the table.
            return [tube.table.fluid.at(temperature).heat_capacity for temperature in temperatures.tolist()]

        enthalpy_rise = fixed_quad(heat_capacity, tube.inlet_temperature, result["T_out"], n=8)[0]
        miss = result["mass_flow"] * enthalpy_rise - (supplied - result["heat_loss"])
        return float(100 * abs(miss / result["heat_rate"]))

    def _ratios(self, model: Model, enhanced: Solved, plain: Figures) -> dict[str, Any]:
        Nu_ratio = enhanced.figures["Nu"] / plain["Nu"]
        f_ratio = enhanced.figures["f_darcy"] / plain["f_darcy"]
        tef = enhancement(Nu_ratio, f_ratio)
        wall = "heated on one side" if self.case.heat.profile == "one-sided-cosine" else "at uniform heat flux"
        source = "as its own model has it"
        if not (self.plain_surface.as_measured or self.plain_surface.given_coefficient):
            source = "with its entrance and buoyancy"
        baseline = f"this case's plain tube at the same flow, {wall}, {source} (Nu = {plain['Nu'][0]:.3g})"
        if model.family and "tef" in model.family.outputs:
            own_ratio, own_tef = (self.tube.mean(enhanced.answer[name]) for name in ("Nu_ratio", "tef"))
            if max(abs(own_ratio / Nu_ratio[0] - 1), abs(own_tef / tef[0] - 1)) > remarks.NOTABLE:
                baseline += (
                    f"; along this tube, predict averages Nu_ratio = {own_ratio:.3g} and tef = {own_tef:.3g}, "
                    f"against the {model.family.baseline}"
                )
        return {
            **with_interval("Nu_ratio", Nu_ratio),
            **with_interval("f_ratio", f_ratio),
            **with_interval("tef", tef),
            "baseline": baseline,
        }

    def _gain(self, enhanced: Solved, plain: Solved) -> dict[str, Any]:
        """The collector's extra heat less its extra pumping power, in watts and as a share of the plain one's heat."""
        collector = self.case.collector
        if collector is None:
            return {}
        extra_heat = enhanced.figures["heat_rate"] - plain.figures["heat_rate"]
        extra_pumping = enhanced.figures["pumping_power"] - plain.figures["pumping_power"]
        gain = extra_heat - extra_pumping / collector.pump_efficiency
        plain_heat = plain.figures["heat_rate"]
        percent = 100 * gain / plain_heat if (plain_heat > 0).all() else None
        return with_interval("net_gain", gain, signed=True) | with_interval("net_gain_percent", percent, signed=True)
