"""The passage that the fluid flows through: a round tube, a rectangle, an annulus, or any other by its area."""

from typing import NamedTuple

import numpy as np

from .readings import Log, Need, Readings, need


class Duct(NamedTuple):
    shape: str
    diameter: np.ndarray  # hydraulic
    area: np.ndarray
    heated_perimeter: np.ndarray


def find_duct(x: Readings) -> Duct | None:
    duct = _annulus(x) or _round(x) or _rectangle(x) or _other(x)
    return duct._replace(heated_perimeter=x["heated_perimeter"]) if duct and "heated_perimeter" in x else duct


def _annulus(x: Readings) -> Duct | None:
    if "d_core" in x and (outer := x.first("d_annulus", "d_outer", "d")) and "T_in_annulus" not in x:
        bore, core = x["d" if outer == "d_outer" and "d" in x else outer], x["d_core"]
    elif x.has("d_annulus", "d_outer") and "d" not in x:
        bore, core = x["d_annulus"], x["d_outer"]
    else:
        return None
    return Duct("annulus", bore - core, np.pi * (bore**2 - core**2) / 4, np.pi * core)


def _round(x: Readings) -> Duct | None:
    if "d" in x:
        d = x["d"]
    elif "radius" in x:
        d = 2 * x["radius"]
    elif x.has("d_outer", "wall_thickness"):
        d = x["d_outer"] - 2 * x["wall_thickness"]
    else:
        return None
    return Duct("round", d, np.pi * d**2 / 4, np.pi * d)


def _rectangle(x: Readings) -> Duct | None:
    if not x.has("width", "height"):
        return None
    area, perimeter = x["width"] * x["height"], 2 * (x["width"] + x["height"])
    return Duct("rectangle", 4 * area / perimeter, area, x["width"] if "one_wall" in x.title_cues else perimeter)


def _other(x: Readings) -> Duct | None:
    if x.has("flow_area", "Dh"):
        return Duct("other", x["Dh"], x["flow_area"], 4 * x["flow_area"] / x["Dh"])
    if x.has("flow_area", "perimeter"):
        return Duct("other", 4 * x["flow_area"] / x["perimeter"], x["flow_area"], x["perimeter"])
    if x.has("Dh", "perimeter"):
        return Duct("other", x["Dh"], x["Dh"] * x["perimeter"] / 4, x["perimeter"])
    if "Dh" in x and x.first("mass_flow", "volume_flow", "velocity", "mass_flux") in ("velocity", "mass_flux"):
        # With a velocity, the area cancels out of Re and f.
        return Duct("unknown", x["Dh"], np.pi * x["Dh"] ** 2 / 4, np.pi * x["Dh"])
    return None


def duct_needs(x: Readings) -> list[Need]:
    if find_duct(x):
        return []
    if "Dh" in x:
        return [need("the duct's cross-section: flow_area, or width and height", "flow_area")]
    return [need("the inner diameter, d (or a duct's width and height)", "d")]


def describe_duct(x: Readings, duct: Duct, is_heated: bool, log: Log) -> None:
    log.fault(duct.diameter <= 0, "the diameters leave no room for the fluid")
    if duct.shape in ("annulus", "rectangle"):
        size = np.nanmedian(duct.diameter) * 1e3
        log.note(
            f"The duct is {'an' if duct.shape == 'annulus' else 'a'} {duct.shape}, with a hydraulic diameter of "
            f"{size:.4g} mm."
        )
    if is_heated and duct.shape != "round" and not x.first("heated_perimeter", "heated_area", "heat_flux"):
        heated = {"annulus": "its core alone", "unknown": "the perimeter of a round tube of that diameter"}
        if "one_wall" in x.title_cues:
            heated["rectangle"] = "one wall, across its width, as the title suggests"
        log.warn(
            f"The duct was taken to be heated on {heated.get(duct.shape, 'all its walls')}. "
            "If it is not, give heated_perimeter or heated_area."
        )
