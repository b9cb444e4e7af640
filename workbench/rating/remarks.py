"""What a rating must tell its reader: where the fluid cannot be, and how far to trust each correlation."""

from typing import Any, NamedTuple

import numpy as np

from ..data.quantities import read_number, unit_of
from ..physics import InputError, laminar_tube, pipe
from ..physics.correlation import outside
from ..runtime import Model
from ..runtime.baseline import NEAR_PR
from ..runtime.comparison import NOTABLE as NOTABLE_GAP
from ..runtime.comparison import NOTES_ON_CRITERIA, TEF_MISLEADS
from ..runtime.fitted_output import SUPPORT
from ..runtime.model import distinct_notes, weakest_support
from .cases import Case
from .marching import HeatedTube, Profile
from .sections import COLDEST_LIKELY
from .surfaces import PR_EXPONENT, MeasuredPlainSurface, Surface

COMPRESSIBLE = 0.1  # a pressure drop above this share of a gas's pressure changes its density
DENSEST_GAS = 300.0  # kg/m3
NOTABLE = 0.02  # a change in Nu
NOTABLE_LENGTH = 0.1  # a share of the tube
LOWEST_PECLET = 10.0  # below it, heat is conducted along the fluid
BELOW_BOILING = 0.05  # K
NOTABLE_SWING = 0.05  # K
OPPOSED_FLOW = 30.0  # the Gr/Re at which buoyancy along a tube changes Nu by about a tenth


class Standing(NamedTuple):
    support: str
    notes: list[str]


def check_single_phase(case: Case, tube: HeatedTube, profile: Profile) -> None:
    """Refuse a solved tube whose bulk leaves the fluid's range."""
    bulk, fluid = profile.bulk[0], tube.table.fluid
    if min(bulk.min(), profile.wall.min()) <= 0:
        raise InputError("The tube would be cooled below absolute zero. Take less heat from it, or raise the flow.")
    try:  # the properties of a glycol or an oil may end before it boils, and then no pressure helps
        fluid.at(min(float(profile.outlet[0]), fluid.boiling_point - BELOW_BOILING))
    except InputError as error:
        raise InputError(f"At the outlet: {error} Raise the flow, or exchange less heat.") from None
    if bulk.max() >= fluid.boiling_point:
        # A loop's flow is not known once it boils, so neither is the place.
        where = "in the loop"
        cure = "fluid.pressure, loop.tank_height or tube.tilt"
        if not case.is_thermosyphon:
            where = f"{np.interp(fluid.boiling_point, bulk, tube.positions):.2g} m along the tube"
            cure = "fluid.pressure or the flow"
        raise InputError(
            f"{case.fluid.name} would boil {where}: at {case.fluid.pressure / 1e3:.0f} kPa it stays liquid up to "
            f"{fluid.boiling_point:.1f} K. Raise {cure}, or lower the heat input."
        )


def standing_of(tube: HeatedTube, surface: Surface, profile: Profile, answer: dict[str, Any]) -> Standing:
    """The model's support and notes, with those of the entrance and buoyancy that were put on top of it."""
    for_this_fluid = _standing_without_Pr(surface, Pr=float(tube.mean(profile.fluid.prandtl[0])))
    support = max(weakest_support(answer), for_this_fluid.support, key=SUPPORT.index)
    # The model's own ratios and criteria are not the rating's.
    notes = [
        note for note in distinct_notes(answer["note"]) if note not in NOTES_ON_CRITERIA and "its ratios" not in note
    ]
    notes += for_this_fluid.notes
    if surface.heat_output == "Nu_ratio" and not surface.as_measured:
        notes.append("the fitted Nu_ratio is taken to hold over a smooth tube with this case's entrance and buoyancy")
    if surface.friction_output == "f_ratio":
        notes.append("the fitted f_ratio is taken to hold over a smooth tube")
    if surface.is_for_one_bore:
        notes.append("the model takes lengths but no diameter, so it holds only for the tube of its data")
    if surface.given_coefficient:
        return Standing(support, [*_about_own_nusselt_removed(notes), "Nu is from tube.heat_transfer_coefficient"])
    if tube.heating.is_wall_held and profile.Re.min() < pipe.TURBULENT_START:
        how = "as it was measured" if surface.as_measured else "scaled from that at uniform flux"
        notes.append(f"laminar Nu depends on how the wall is heated, and at this wall's one temperature it is {how}")
    if surface.as_measured:
        return Standing(support, notes)
    notes = _about_own_nusselt_removed(notes)
    if profile.Re.min() < 0.99 * surface.lowest_heated_Re:
        notes.append(
            f"Nu was not measured below Re = {surface.lowest_heated_Re:g}, and there tends to the plain tube's"
        )
    own_Nu = float(tube.mean(answer["Nu"]))
    if profile.Re.min() < pipe.LAMINAR_END and not profile.fluid.expansion.any():
        notes.append("the fluid does not expand, so there is no buoyancy: fluid.expansion sets it")
    if _is_opposed(tube, profile):
        support = "extrapolation"
        notes.append("buoyancy opposes this laminar flow, which may reverse at the wall, and that is left out")
    if tube.mean(profile.Nu[0]) < own_Nu * (1 + NOTABLE):
        return Standing(support, notes)
    beyond = _beyond_ghajar_tam(tube, profile)
    at_flux = " at uniform flux" if tube.heating.is_wall_held else ""
    notes = [*beyond, f"without the entrance and buoyancy, Nu{at_flux} would be {own_Nu:.3g}", *notes]
    return Standing("extrapolation" if beyond and surface.is_plain else support, notes)


def _standing_without_Pr(surface: Surface, Pr: float) -> Standing:
    """The best support that a fit which takes no Pr can have in a fluid of this Pr."""
    fitted_Pr = surface.fitted_Pr
    if surface.takes_Pr or (fitted_Pr and 1 / NEAR_PR <= Pr / fitted_Pr <= NEAR_PR):
        return Standing("data", [])
    if not surface.is_for_one_fluid:
        return Standing("correlation", [f"the fit of heat transfer takes no Pr, and is taken to hold at Pr = {Pr:.3g}"])
    if fitted_Pr:
        return Standing("extrapolation", [f"Nu was fitted at Pr = {fitted_Pr:.3g}, and is scaled by Pr^{PR_EXPONENT}"])
    return Standing("extrapolation", ["the model has no Pr, so its Nu holds only for the fluid of its data"])


def plain_description(case: Case, surface: Surface) -> str:
    """What the ratios of a rating compare with."""
    if isinstance(surface, MeasuredPlainSurface):
        return f"the {surface.measured.description}, at the same flow"
    wall = "heated on one side" if case.heat.profile == "one-sided-cosine" else "at uniform heat flux"
    if case.heat.wall_temperature:
        wall = "with its wall at one temperature"
    is_own = surface.as_measured or surface.given_coefficient
    source = "as its own model has it" if is_own else "with its entrance and buoyancy"
    return f"this case's plain tube at the same flow, {wall}, {source}"


def criteria_notes(ratios: dict[str, Any], plain_answer: dict[str, Any]) -> list[str]:
    """`plain_answer` is the plain tube's model's, at equal pumping power."""
    notes = [TEF_MISLEADS] if abs(ratios["tef"] / ratios["R3"] - 1) > NOTABLE_GAP else []
    if weakest_support(plain_answer) == "extrapolation":
        notes.append(f"R3 takes the plain tube's model outside its range, to Re = {ratios['Re_equal_power']:.0f}")
    return notes


def _is_opposed(tube: HeatedTube, profile: Profile) -> bool:
    """As when a heated flow goes down, or a cooled one goes up."""
    opposing = -profile.Gr[0] * np.sin(tube.tilt) / profile.Re[0]
    return bool(tube.mean((opposing > OPPOSED_FLOW) & (profile.Re[0] < pipe.LAMINAR_END)) > NOTABLE_LENGTH)


def _about_own_nusselt_removed(notes: list[str]) -> list[str]:
    """Without the model's remarks that its Nu lacks buoyancy, which no longer hold."""
    return [note for note in notes if "no buoyancy" not in note]


def _beyond_ghajar_tam(tube: HeatedTube, profile: Profile) -> list[str]:
    is_laminar = profile.Re[0] < pipe.TURBULENT_START
    across = np.abs(profile.Gr[0]) * np.cos(tube.tilt)
    beyond = []
    along = {"Pr": profile.fluid.prandtl[0], "x_d": tube.positions / tube.diameter, "Gr": across}
    for name, values in along.items():
        low, high = laminar_tube.ghajar_tam.ranges[name]
        if values.any() and tube.mean(is_laminar & outside(values, (low, high))) > NOTABLE_LENGTH:
            beyond.append(f"{name} ({low:g} to {high:g})")
    if tube.tilt:
        beyond.append("tilt (horizontal)")
    return [f"Ghajar and Tam's correlation is outside its range in {', '.join(beyond)}"] if beyond else []


def warnings_of(case: Case, tube: HeatedTube, profile: Profile, result: dict[str, Any]) -> list[str]:
    boiling_point = tube.table.fluid.boiling_point
    warnings = []
    if result["T_wall_max"] >= boiling_point:
        warnings.append(f"The wall reaches {result['T_wall_max']:.0f} K, so the liquid would boil on it.")
    elif result["T_out_high"] >= boiling_point:
        warnings.append("Within its interval, the outlet reaches the boiling point.")
    if profile.wall[0].min() < profile.bulk[0].min():
        try:
            tube.table.fluid.at(float(profile.wall[0].min()))
        except InputError as error:
            warnings.append(f"On the wall, {error}")
    if profile.fluid.density.max() < DENSEST_GAS and result["dp"] > COMPRESSIBLE * case.fluid.pressure:
        warnings.append("The pressure drop is over a tenth of the gas's pressure, which is taken as constant.")
    if result["Re"] * result["Pr"] < LOWEST_PECLET:
        warnings.append("The flow is close to stagnant, so conduction along the tube matters, and it is left out.")
    if profile.unsettled > NOTABLE_SWING:
        warnings.append(f"The temperatures settled only to within {profile.unsettled:.2g} K, as the model has steps.")
    if result["support"] == "extrapolation":
        warnings.append(f"The model is extrapolating: {result['note']}.")
    return warnings


def scaling_warnings(case: Case, surface: Surface, result: dict[str, Any]) -> list[str]:
    """Where a model cannot know whether this fluid and this tube are those of its data."""
    name, warnings = surface.model.name, []
    if surface.is_for_one_fluid and not surface.fitted_Pr:
        section = "tube" if surface.is_plain else "coil" if case.coil else "insert"
        warnings.append(
            f"{name} has no Pr, so its Nu is right only if its data had this fluid's Pr of {result['Pr']:.2g}. "
            f"Water's Nu is over twice air's. Give the Pr of its data as {section}.fitted_Pr, or add a Pr column."
        )
    if surface.is_for_one_bore:
        warnings.append(
            f"{name} takes lengths but no diameter, so it is right only if its data came from a tube of "
            f"{1000 * case.tube.diameter:g} mm. For another tube, fit ratios such as p/d and e/d."
        )
    return warnings


def bore_warnings(case: Case, model: Model, geometry: dict[str, Any]) -> list[str]:
    """In a family, d is the tube's bore, which the case already has."""
    if not model.family or not unit_of(geometry.get("d")):
        return []
    bore = read_number("insert.d", geometry["d"], "m")
    if abs(bore / case.tube.diameter - 1) <= NOTABLE:
        return []
    return [f"insert.d is {1000 * bore:g} mm, but tube.diameter is {1000 * case.tube.diameter:g} mm."]


def insert_warnings(result: dict[str, Any], ratios: dict[str, Any]) -> list[str]:
    """Outside its range a correlation can fall back on the plain tube, which must not pass for a finding."""
    has_no_effect = abs(ratios["Nu_ratio"] - 1) < NOTABLE
    if has_no_effect and result["support"] == "extrapolation":
        return [
            f"At Re = {result['Re']:.0f} the model is outside its range and gives the plain tube's Nu. That does "
            "not show that this surface has no effect: rate it with a fit of data at this Re."
        ]
    return []


def case_warnings(case: Case, tube: HeatedTube) -> list[str]:
    """What holds with any insert."""
    warnings = []
    if case.loop and not case.is_thermosyphon:
        warnings.append("The case gives a flow, so it is rated as pumped and its [loop] is not used.")
    heat = case.heat
    if heat.wall_temperature and (heat.loss_coefficient or heat.profile != "uniform"):
        warnings.append("The whole wall is at heat.wall_temperature, so heat.profile and the losses are not used.")
    if case.collector and tube.heating.net_supply(tube.inlet_temperature) < 0:
        warnings.append(
            f"The collector loses heat: its inlet is above the stagnation temperature, "
            f"{tube.heating.stagnation_temperature:.1f} K. A controller would stop the pump."
        )
    temperatures = {
        "flow.inlet_temperature": case.flow.inlet_temperature,
        "heat.ambient_temperature": case.heat.ambient_temperature,
    }
    if case.fluid.name:  # then the fluid has properties at its inlet, so that is as cold as it says
        del temperatures["flow.inlet_temperature"]
    for key, kelvin in temperatures.items():
        if kelvin is not None and kelvin < COLDEST_LIKELY:
            warnings.append(f"{key} is {kelvin:g} K. For degrees Celsius, write {kelvin:g}C.")
    if case.tube.tilt and abs(case.tube.tilt) <= np.pi / 2:
        warnings.append(f"tube.tilt is {case.tube.tilt:g} degrees. For radians, write {case.tube.tilt:g}rad.")
    return warnings
