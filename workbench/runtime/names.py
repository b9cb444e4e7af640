"""Match names as people type them to a model's inputs, by the aliases that the model stores."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from ..physics import InputError

# A family, and a model of format 1, store no aliases. They have always accepted these. The list is closed:
# a new spelling goes in the glossary, from which a fit copies it into its model.
_ALIASES = {
    "Re": "reynolds, reynolds number, reynolds no, re number, re d",
    "Pr": "prandtl, prandtl number, prandtl no, pr number",
    "Nu": "nusselt, nusselt number, nusselt no, nu number, nu d",
    "f": "friction, friction factor, friction coefficient",
    "f_darcy": "darcy, darcy f, darcy friction, darcy friction factor, friction factor darcy, f d",
    "f_fanning": "fanning, fanning f, fanning friction, fanning friction factor, friction factor fanning",
    "f_ratio": "f f0, f fs, fw fs, friction ratio",
    "Nu_ratio": "nu nu0, nu nus, nusselt ratio",
    "tef": "thermal enhancement factor",
    "p_d": "pitch ratio, pitch diameter ratio",
    "e_d": "wire diameter ratio, height ratio",
    "ks_d": "relative roughness, eps d, ε d",
    "twist_ratio": "twist, y h d",
    "thickness_ratio": "delta d, δ d",
    "curvature": "curvature ratio",
    "gamma": "γ",
    "d": "diameter, tube diameter, inner diameter, bore, d i, tube id, inside diameter, internal diameter, tube dia",
    "p": "pitch, coil pitch",
    "e": "wire diameter, wire thickness, rib height, wire dia, wire d",
    "D": "coil diameter, d c",
    "R": "coil radius",
    "ks": "roughness",
    "delta": "δ, tape thickness",
    "L": "length, tube length",
    "mass_flow": "mass flow rate, m, mdot, m dot, ṁ, g",
    "volume_flow": "volume flow rate, volumetric flow, volumetric flow rate, vdot, v dot",
    "dp": "pressure drop, pressure loss, δp, delta p, d p",
    "T_in": "tin, inlet temperature, t inlet",
    "T_out": "tout, outlet temperature, t outlet",
    "T_wall": "twall, wall temperature, tw, t w, twall avg, t wall avg, mean wall temperature",
    "T_fluid": "fluid temperature, bulk temperature, t bulk, tb, t b, tf, t f, temperature, t",
    "Q": "heat input, heat rate, heat, power, heater power",
    "heat_flux": "flux",
    "voltage": "volts",
    "current": "amps, i",
}


def _words(name: str) -> str:
    # Only separators are folded: names such as "a+b" and "a*b" must stay apart.
    return " ".join(re.split(r"[\s_/.()\[\]-]+", name.lower())).strip() or name


_STANDARD = {alias.strip(): name for name, aliases in _ALIASES.items() for alias in aliases.split(",")}
_STANDARD |= {_words(name): name for name in _ALIASES if name != "D"}


@lru_cache(maxsize=4096)
def released_name(name: str) -> str | None:
    """What the closed list takes a name for, such as "Re" for "Reynolds number"."""
    return name if name in _ALIASES else _STANDARD.get(_words(name))


def released_spellings(name: str) -> list[str]:
    """The other names that the closed list has for an input of this name."""
    standard = released_name(name)
    return [spelling for spelling, meant in _STANDARD.items() if meant == standard]


def find_name(
    wanted: str, available: Iterable[str], reserved: Collection[str] = (), aliases: Sequence[str] = ()
) -> str | None:
    """Which of `available` means `wanted`. An exact match wins, and a `reserved` name means only itself."""
    choices = list(available)
    if wanted in choices:
        return wanted
    choices = [choice for choice in choices if choice not in reserved]
    matches = [choice for choice in choices if _words(choice) == _words(wanted)]
    if not matches:
        spellings = set(map(_words, aliases or released_spellings(wanted)))
        matches = [choice for choice in choices if _words(choice) in spellings]
    if len(matches) > 1:
        raise InputError(f"'{matches[0]}' and '{matches[1]}' could both mean {wanted}. Rename or remove one.")
    return matches[0] if matches else None
