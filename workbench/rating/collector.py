"""A flat-plate collector's figures, from the profile of one of its risers."""

import numpy as np

from ..physics.flat_plate import mean_fin_excess
from .cases import Case
from .heating import collecting_width, fin_length
from .marching import HeatedTube, Profile


def absorber_area(case: Case) -> float:
    assert case.collector is not None
    return case.collector.risers * case.collector.spacing * case.tube.length


def plate_temperature(case: Case, tube: HeatedTube, profile: Profile) -> np.ndarray:
    """The mean across the plate in each cell: the strip over the tube, and a fin on either side."""
    collector = case.collector
    assert collector is not None
    base = profile.wall + profile.heat * tube.heating.bond_resistance
    length = fin_length(collector, case.tube)
    excess = mean_fin_excess(
        flux_at_base=collector.absorbed_flux - collector.loss_coefficient * (base - collector.ambient_temperature),
        loss_coefficient=collector.loss_coefficient,
        conductivity=collector.plate_conductivity,
        thickness=collector.plate_thickness,
        fin_length=length,
    )
    return base + excess * 2 * length / collector.spacing


def collector_figures(case: Case, tube: HeatedTube, profile: Profile) -> dict[str, np.ndarray | None]:
    """`efficiency`, `F_R`, `T_plate` and `heat_loss` in each scenario. In the dark there is no efficiency."""
    collector = case.collector
    assert collector is not None
    plate = tube.mean(plate_temperature(case, tube, profile))
    useful_flux = tube.mean(profile.heat) / collector.spacing
    return {
        "efficiency": useful_flux / collector.irradiance if collector.irradiance else None,
        "F_R": tube.mean(profile.removal) * collecting_width(collector, case.tube) / collector.spacing,
        "T_plate": plate,
        "heat_loss": collector.loss_coefficient * absorber_area(case) * (plate - collector.ambient_temperature),
    }


def collector_constants(case: Case, tube: HeatedTube) -> dict[str, float | None]:
    """What is the same with any insert."""
    collector = case.collector
    assert collector is not None
    above_ambient = tube.inlet_temperature - collector.ambient_temperature
    return {
        "area": absorber_area(case),
        "absorbed": collector.absorbed_flux * absorber_area(case),
        "reduced_temperature": above_ambient / collector.irradiance if collector.irradiance else None,
        "T_stagnation": tube.heating.stagnation_temperature,
    }
