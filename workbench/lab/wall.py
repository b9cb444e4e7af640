"""Conduction through the tube's wall, from thermocouples on its outside to the surface that the fluid touches."""

import numpy as np

from ..physics import InputError
from ..schema.glossary import fold
from ..schema.readings import cues_of
from .heat_input import electric_route
from .readings import Log, Need, Readings, largest, need, typical
from .run import Run

WALL_READINGS = ("T_wall", "dT_wall", "dT_wall_inlet")
# Conductivities near room temperature in W/mK, with each material's spellings. The first that fits is taken.
MATERIALS = (
    (15.0, "stainless edelstahl inox 304 316 нержав 不锈钢 ステンレス"),
    (110.0, "brass messing laiton laton latao ottone латун 黄铜"),
    (390.0, "copper kupfer cuivre cobre rame медь медн 铜 銅"),
    (200.0, "alumin алюмин 铝 アルミ"),
    (50.0, "carbonsteel mildsteel baustahl"),
    (1.1, "glas verre vidrio vidro vetro стекл 玻璃"),
)
LARGEST_TUBE_RESISTANCE = 0.3  # ohms; a heater of less is the tube itself
MATTERS = 0.02


def wall_conductivity(x: Readings) -> np.ndarray | None:
    if "k_wall" in x:
        return x["k_wall"]
    if "wall_material" not in x:
        return None
    conductivity = np.array([_conductivity_of(text) for text in x["wall_material"]])
    return conductivity if np.isfinite(conductivity).all() else None


def _conductivity_of(material: str) -> float:
    for conductivity, spellings in MATERIALS:
        if any(fold(spelling) in fold(material) for spelling in spellings.split()):
            return conductivity
    return np.nan


def _has_thickness(x: Readings) -> bool:
    return "wall_thickness" in x or ("d_outer" in x and x.first("d", "radius") is not None)


def is_corrected(x: Readings) -> bool:
    """Thermocouples are outside if their header says so, or if the sheet describes the wall and not their place."""
    name = x.first(*WALL_READINGS)
    if name is None or x.says(name, "inner"):
        return False
    return x.says(name, "outer") or (_has_thickness(x) and wall_conductivity(x) is not None)


def wall_needs(x: Readings) -> list[Need]:
    if not is_corrected(x):
        return []
    needs = []
    if not _has_thickness(x):
        needs.append(
            need("the outer diameter, d_outer, as the thermocouples are outside the wall", "d_outer", "wall_thickness")
        )
    if wall_conductivity(x) is None:
        title = "the wall's conductivity, k_wall (to neglect the wall, name the thermocouples T_wall_inner=COLUMN)"
        needs.append(need(title, "k_wall"))
    return needs


def is_heated_by_its_current(x: Readings) -> bool:
    if "heating" in x:
        said = str(x["heating"][0])
        if said.casefold() in ("current", "direct", "dc") or "own_current" in cues_of(said):
            return True
        if x.says("heating", "defined") and said.casefold() != "outside":
            raise InputError(f"heating is current or outside, not '{said}'.")
        return False
    if "own_current" in x.title_cues:
        return True
    if electric_route(x) is None:
        return False
    resistance = x["resistance"] if "resistance" in x else x["voltage"] / x["current"]
    return typical(resistance) < LARGEST_TUBE_RESISTANCE


def wall_resistance(run: Run, makes_the_heat: bool = False) -> np.ndarray | None:
    """The drop through the wall for each W/m2 at its wetted surface, if the sheet describes the wall."""
    x, conductivity = run.x, wall_conductivity(run.x)
    if conductivity is None or not _has_thickness(x) or run.duct is None:
        return None
    if run.duct.shape != "round":
        return x["wall_thickness"] / conductivity / (2 if makes_the_heat else 1) if "wall_thickness" in x else None
    inner = run.diameter
    outer = x["d_outer"] if "d_outer" in x else inner + 2 * x["wall_thickness"]
    logarithm = np.log(np.where(outer > inner, outer / inner, np.nan))
    if makes_the_heat:  # evenly through a wall whose outside is insulated
        logarithm = outer**2 / (outer**2 - inner**2) * logarithm - 0.5
    return inner * logarithm / (2 * conductivity)


def wall_drop(run: Run) -> np.ndarray | float:
    """How much hotter the thermocouples are than the wetted surface."""
    resistance = wall_resistance(run, is_heated_by_its_current(run.x)) if is_corrected(run.x) else None
    return 0.0 if resistance is None else run.heat_flux * resistance


def describe_wall(run: Run, h: np.ndarray, log: Log) -> None:
    x, name = run.x, str(run.x.first(*WALL_READINGS))
    if not is_corrected(x):
        if _has_thickness(x) != (wall_conductivity(x) is not None) and not x.says(name, "inner"):
            lacking = "k_wall" if _has_thickness(x) else "d_outer"
            log.warn(
                f"{name} was taken at the wall's inner surface. If the thermocouples are outside, give {lacking} too, "
                "or Nu comes out low."
            )
        return
    drop = wall_drop(run) + np.zeros(x.rows)
    if x.has("d", "d_outer") and (x["d_outer"] <= x["d"]).any():
        raise InputError(
            f"The outer diameter, {x.headers['d_outer']}, must be greater than the inner, {x.headers['d']}."
        )
    if is_heated_by_its_current(x):
        heating = "made in the wall by its own current (if not, give heating=outside)"
    else:
        heating = "passing through the wall" + " (if the tube carries the current, give heating=current)" * bool(
            electric_route(x)
        )
    conductivity = "" if "k_wall" in x else f" and {_conductivity_of(x['wall_material'][0]):g} W/mK for its material"
    effect = largest(drop * h / run.heat_flux)
    text = (
        f"{name} was corrected by up to {largest(drop):.3g} K to the wetted surface, for heat {heating}{conductivity}."
    )
    if x.says(name, "outer") or effect < MATTERS:
        log.note(text)
    else:
        log.warn(f"{text} That raises Nu by up to {effect:.0%}. If it is already that surface's, name it T_wall_inner.")
