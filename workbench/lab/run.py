"""What every rig has in common, worked out from one set of readings: the duct, the streams and the heat."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .duct import Duct, find_duct
from .heat_input import supplied_heat
from .readings import Readings, Results
from .sheet_properties import RowProperties, SheetFluid
from .stream import Stream, has_rise

POSITIONS = ("x", "x_d", "x_L")


@dataclass(frozen=True)
class Run:
    x: Readings
    fluid: SheetFluid
    annulus_fluid: SheetFluid | None = None
    has_stations: bool = False  # the rig refers its results to a position along the tube
    is_for_wilson: bool = False  # a Wilson plot will give Nu
    # In each row, the part of the heat that is taken from the fluid's own rise. The rest is the heat supplied, times
    # the reading "heat_share". See heat_balance.py.
    from_rise: np.ndarray | float = 1.0

    def changed(self, values: Results) -> "Run":
        return replace(self, x=self.x.changed(values))

    @cached_property
    def duct(self) -> Duct | None:
        return find_duct(self.x)

    @property
    def diameter(self) -> np.ndarray:
        assert self.duct is not None
        return self.duct.diameter

    @cached_property
    def heated_length(self) -> np.ndarray | None:
        name = self.x.first("L_heated", "L")
        return self.x[name] if name else None

    @cached_property
    def heated_area(self) -> np.ndarray | None:
        if "heated_area" in self.x:
            return self.x["heated_area"]
        return (
            None if self.duct is None or self.heated_length is None else self.duct.heated_perimeter * self.heated_length
        )

    @cached_property
    def tube(self) -> Stream:
        return Stream(self.x, self.fluid, self.duct, self.heated_area)

    @cached_property
    def annulus(self) -> Stream | None:
        return Stream(self.x, self.annulus_fluid) if self.annulus_fluid else None

    @cached_property
    def position(self) -> np.ndarray | None:
        """The station's distance from the start of heating, as a share of the heated length."""
        name = self.x.first(*POSITIONS) if self.has_stations else None
        if name is None or name == "x_L":
            return self.x[name] if name else None
        if self.heated_length is None:
            return None
        return self.x[name] * (self.diameter if name == "x_d" else 1) / self.heated_length

    @cached_property
    def T_bulk(self) -> np.ndarray | None:
        """The fluid's temperature: at the station if there is one, and otherwise the mean."""
        if self.position is None or "T_fluid" in self.x or self.tube.T_in is None or self.tube.rise is None:
            return self.tube.T_mean
        return self.tube.T_in + self.tube.rise * self.position

    @cached_property
    def properties(self) -> RowProperties:
        return self.tube.properties_at(self.T_bulk)

    @cached_property
    def received(self) -> np.ndarray | None:
        """The heat that the tube's fluid gained, by its own rise in temperature."""
        return self.tube.capacity_rate * self.tube.rise if has_rise(self.x) else None

    @cached_property
    def supplied(self) -> np.ndarray | None:
        """The heat that the heater, or the stream in the annulus, gave off."""
        if self.annulus is None:
            return supplied_heat(self.x, self.heated_area)
        if not self.x.first("mass_flow_annulus", "volume_flow_annulus"):
            return None
        return -self.annulus.capacity_rate * self.annulus.rise

    @cached_property
    def heat_rate(self) -> np.ndarray | None:
        """The heat that crossed the wall into the fluid, in W."""
        if self.received is None or self.supplied is None:
            return self.supplied if self.received is None else self.received
        from_supply = self.supplied * self.x.values.get("heat_share", 1.0)
        # A reading that is missing on the side which has no weight must not cost the row its result.
        own = np.where(self.from_rise == 0, 0, self.from_rise * self.received)
        return own + np.where(self.from_rise == 1, 0, (1 - self.from_rise) * from_supply)

    @property
    def heat_flux(self) -> np.ndarray:
        if self.heat_rate is None or self.heated_area is None:
            return self.x["heat_flux"]
        return self.heat_rate / self.heated_area

    def film(self, wall_less_fluid: np.ndarray) -> Results:
        """h and Nu, from the difference that drives the heat through the film."""
        h = self.heat_flux / wall_less_fluid
        return {"h": h, "Nu": h * self.diameter / self.properties.conductivity}


def log_mean(one_end: np.ndarray, other_end: np.ndarray) -> np.ndarray:
    """The log-mean of two differences in temperature. NaN if their signs differ."""
    is_even = np.abs(one_end - other_end) < 1e-6 * np.abs(one_end)
    return np.where(is_even, (one_end + other_end) / 2, (one_end - other_end) / np.log(one_end / other_end))
