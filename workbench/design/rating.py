"""Rate a tube by marching along it, so that properties and a tapered coil's curvature can vary."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import quad
from scipy.special import j0

from ..data.fluids import Fluid, Properties
from ..physics import InputError
from ..runtime import Model
from ..runtime.model import weakest_support
from .cases import Case

STEPS = 60
MOST_STEPS = 4000
LARGEST_STEP_NTU = 0.1  # keeps each step short beside the length over which losses settle the temperature
COMPRESSIBLE = 0.1  # a pressure drop above this share of a gas's pressure changes its density
DENSEST_GAS = 300.0  # kg/m3

Geometry = Callable[[float], dict[str, Any]]  # a model's geometric inputs, by share of the length


class Station(NamedTuple):
    fluid: Properties
    answer: dict[str, Any]  # the model's
    heat: float  # into the fluid, in W per metre
    wall: float


def rate(case: Case, load: Callable[[str], Model]) -> dict[str, Any]:
    """The case beside the plain tube. `load` finds a model by its name."""
    fluid, tube = case.fluid.build(), case.tube
    plain_model = load(tube.model)
    roughness = {"ks_d": tube.roughness / tube.diameter} if "ks_d" in plain_model.reader.accepted else {}
    plain = March(case, fluid, plain_model, lambda share: roughness)
    part = case.insert or case.coil
    march = March(case, fluid, model := load(part.model), _geometry(case, model)) if part else plain
    result = march.run()
    try:
        baseline = plain.run() if part else dict(result)
    except InputError as error:
        raise InputError(f"In the plain tube: {error}") from None
    warnings = result.pop("warnings") + [f"Plain tube: {text}" for text in baseline.pop("warnings") if part]
    return {"title": case.title, **result, "plain": baseline, "warnings": warnings}


def _geometry(case: Case, model: Model) -> Geometry:
    diameter, coil = case.tube.diameter, case.coil
    if coil is None:
        given = dict(case.insert.model_extra or {}) if case.insert else {}
        # A dimension with no unit is in metres, like every other in a case.
        dimensions = {
            name for name in given if name in model.reader.accepted and name not in [s.name for s in model.inputs]
        }
        given |= {name: f"{given[name]}m" for name in dimensions if str(given[name])[-1:].isdigit()}
        return lambda share: ({"d": f"{diameter!r}m"} if dimensions else {}) | given
    if coil.pitch < (case.tube.outer_diameter or diameter) and coil.contraction == 1:
        raise InputError("coil.pitch is less than the tube's diameter, so the turns would overlap.")

    def local(share: float) -> dict[str, Any]:
        # The radius falls evenly with height, and a wide turn takes more of the tube's length.
        radius = coil.base_radius * np.sqrt(1 + (coil.contraction**2 - 1) * share)
        ratios = {"curvature": diameter / (2 * radius), "gamma": coil.pitch / (2 * np.pi * radius)}
        return {name: value for name, value in ratios.items() if name in model.reader.accepted}

    return local


class March:
    def __init__(self, case: Case, fluid: Fluid, model: Model, geometry: Geometry) -> None:
        if "Nu" not in model.outputs or not {"f_darcy", "f_fanning"} & set(model.outputs):
            raise InputError(
                f"Rating needs f_darcy and Nu, and {model.name} gives {', '.join(model.outputs)}. Fit it with --family."
            )
        self.case, self.fluid, self.model, self.geometry = case, fluid, model, geometry
        tube, flow, heat = case.tube, case.flow, case.heat
        inlet = fluid.at(flow.inlet_temperature)
        from_reynolds = (flow.Re or 0.0) * np.pi * tube.diameter * inlet.viscosity / 4
        self.mass_flow = flow.mass_flow or (flow.volume_flow or 0.0) * inlet.density or from_reynolds
        one_sided = heat.profile == "one-sided-cosine"
        surface = heat.width or np.pi * (tube.outer_diameter or tube.diameter)
        # cos(pi y / 2R) averages J0(pi/2) over the heated half.
        self.supply = heat.power / tube.length if heat.power is not None else (heat.flux or 0.0) * surface
        self.supply *= j0(np.pi / 2) / 2 if one_sided and heat.power is None else 1.0
        self.heated = np.pi * tube.diameter * (0.5 if one_sided else 1.0)
        self.leak = heat.loss_coefficient * surface * (0.5 if one_sided else 1.0)
        self.ambient = heat.ambient_temperature or 0.0

    def _conductance(self, fluid: Properties, Nu: float) -> float:
        return Nu * fluid.conductivity / self.case.tube.diameter * self.heated

    def _wall(self, temperature: float, conductance: float) -> float:
        return (self.supply + conductance * temperature + self.leak * self.ambient) / (conductance + self.leak)

    def _station(self, share: float, temperature: float) -> Station:
        fluid = self.fluid.at(temperature)
        flow = {"Re": 4 * self.mass_flow / (np.pi * self.case.tube.diameter * fluid.viscosity), "Pr": fluid.prandtl}
        taken = self.model.reader.match(list(flow)).values()
        answer = self.model.predict_columns({**self.geometry(share), **{name: flow[name] for name in taken}}) | flow
        conductance = self._conductance(fluid, answer["Nu"])
        wall = self._wall(temperature, conductance)
        return Station(fluid, answer, conductance * (wall - temperature), wall)

    def run(self) -> dict[str, Any]:
        temperature = self.case.flow.inlet_temperature
        transfer_units = self.leak * self.case.tube.length / (self.mass_flow * self.fluid.at(temperature).heat_capacity)
        steps = max(STEPS, int(transfer_units / LARGEST_STEP_NTU))
        if steps > MOST_STEPS:
            raise InputError("The flow is so small beside the losses that the fluid stagnates. Check the flow's unit.")
        length = self.case.tube.length / steps
        stations, bulk = [], []
        for step in range(steps):  # the midpoint method
            first = self._station(step / steps, temperature)
            bulk.append(temperature + first.heat * length / (2 * self.mass_flow * first.fluid.heat_capacity))
            stations.append(middle := self._station((step + 0.5) / steps, bulk[-1]))
            temperature += middle.heat * length / (self.mass_flow * middle.fluid.heat_capacity)
        return self._summary(stations, bulk, self._station(1.0, temperature), temperature, length)

    def _summary(
        self, stations: list[Station], bulk: list[float], last: Station, outlet: float, length: float
    ) -> dict[str, Any]:
        diameter, inlet = self.case.tube.diameter, self.case.flow.inlet_temperature
        friction, factor = ("f_darcy", 1) if "f_darcy" in self.model.outputs else ("f_fanning", 4)
        density = np.array([station.fluid.density for station in stations])
        dynamic = (4 * self.mass_flow / (np.pi * diameter**2)) ** 2 / (2 * density) * length / diameter * factor

        def along(name: str) -> np.ndarray:
            return np.array([station.answer[name] for station in stations])

        def mean_wall(Nu: np.ndarray) -> float:
            conductances = [
                self._conductance(station.fluid, value) for station, value in zip(stations, Nu, strict=True)
            ]
            return float(np.mean([self._wall(*pair) for pair in zip(bulk, conductances, strict=True)]))

        heat_rate = sum(station.heat for station in stations) * length
        carried = self.mass_flow * quad(lambda kelvin: self.fluid.at(kelvin).heat_capacity, inlet, outlet)[0]
        walls = sorted(mean_wall(along(f"Nu{end}")) for end in ("_low", "_high"))
        result = {
            "mass_flow": self.mass_flow,
            **{name: float(along(name).mean()) for name in ("Re", "Pr", "Nu")},
            "f_darcy": factor * float(along(friction).mean()),
            **{f"dp{end}": float(along(friction + end) @ dynamic) for end in ("", "_low", "_high")},
            "pumping_power": float(along(friction) @ (dynamic * self.mass_flow / density)),
            "heat_rate": heat_rate,
            "heat_loss": self.leak * length * sum(station.wall - self.ambient for station in stations),
            "T_out": outlet,
            "T_wall": mean_wall(along("Nu")),
            "T_wall_low": walls[0],
            "T_wall_high": walls[1],
            "T_wall_max": max(station.wall for station in (*stations, last)),
            "energy_balance_percent": 100 * abs(carried / heat_rate - 1) if abs(outlet - inlet) > 1e-6 else 0.0,
            "support": weakest_support({key: along(key) for key in last.answer if key.endswith("support")}),
            "note": "; ".join(
                dict.fromkeys(part for note in along("note").tolist() for part in note.split("; ") if part)
            ),
        }
        return result | {"warnings": self._warnings(result, stations, density)}

    def _warnings(self, result: dict[str, Any], stations: list[Station], density: np.ndarray) -> list[str]:
        warnings = []
        if result["T_wall_max"] >= self.fluid.boiling_point:
            warnings.append(f"The wall reaches {result['T_wall_max']:.0f} K, so the liquid would boil on it.")
        if density.max() < DENSEST_GAS and result["dp"] > COMPRESSIBLE * self.case.fluid.pressure:
            warnings.append("The pressure drop is over a tenth of the gas's pressure, which is taken as constant.")
        if result["support"] == "extrapolation":
            warnings.append(f"The model is extrapolating: {result['note']}.")
        return warnings
