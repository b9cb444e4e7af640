"""From a fluid's name, as people write it, to CoolProp's."""

import os
import re
import sys
import unicodedata
from difflib import get_close_matches
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from ..physics import InputError

QUICK_START = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"  # the command line sets it, and saves two seconds
EXAMPLES = (
    "water, air, ethylene-glycol-30 or propylene-glycol-40 (the number is the mass percentage), or any of CoolProp's, "
    "such as nitrogen, R134a or Therminol 66"
)
# Spellings beside CoolProp's own names and aliases.
PURE_FLUIDS = {
    "Water": "tap water, distilled water, deionised water, deionized water, DI water, demineralised water, hot water, "
    "cold water, cooling water, wasser, eau, agua, acqua, вода, 水",
    "Air": "dry air, compressed air, luft, druckluft, aire, aria, воздух, 空气, 空気",
    "Nitrogen": "stickstoff, azote, nitrogeno, nitrogenio, azoto, азот, 氮气, 窒素",
    "Argon": "argonio, аргон, 氩气",
    "Helium": "helio, elio, гелий, 氦气",
    "CarbonDioxide": "kohlendioxid, dioxyde de carbone, dioxido de carbono, 二氧化碳",
    "Ethanol": "etanol, этанол, 乙醇",
}
LIQUIDS = {
    "T66": "therminol 66",
    "T72": "therminol 72",
    "TD12": "therminol D12",
    "TVP1": "therminol VP1",
    "DowJ": "dowtherm J",
    "DowQ": "dowtherm Q",
    "S800": "syltherm 800",
    "XLT": "syltherm XLT",
    "TX22": "texatherm 22",
    "PNF": "paratherm NF",
    "PHE": "paratherm HE",
    "PCR": "paratherm CR",
    "PLR": "paratherm LR",
    "PMR": "paratherm MR",
    "PHR": "paratherm HR",
    "NaK": "solar salt, nitrate salt",
    "LiqNa": "sodium",
}
SOLUTES = {
    "MEG": "ethylene glycol, monoethylene glycol, ethylene, EG, ethylenglykol, etilenglicol, этиленгликоль, 乙二醇",
    "MPG": "propylene glycol, propylene, PG, propylenglykol, propilenglicol, пропиленгликоль, 丙二醇",
    "MGL": "glycerol, glycerin, glycerine",
    "MEA": "ethanol",
    "MMA": "methanol",
    "MNA": "sodium chloride, NaCl",
    "MCA": "calcium chloride, CaCl2",
    "MITSW": "seawater",
}
SEA_SALT = 0.035
_STEAM = re.compile(r"(?i)(superheated )?steam|(wasser)?dampf")
_PHASE = re.compile(r"(?i)^(liquid|gaseous) | (liquid|gas|vapou?r)$")
_SHARE = re.compile(r"(?i)(?<![\d.])(\d+(?:[.,]\d+)?) ?(?:wt\.? ?)?%|[-_: ]?(\d+(?:\.\d+)?)$|\[(0?\.\d+)\]")
_BESIDE_A_SOLUTE = re.compile(r"(?i)\b(water|aqueous|solution|mixture|with|in|by|mass|weight|wt)\b")


class Substance(NamedTuple):
    backend: str  # "HEOS" for an equation of state, or "INCOMP" for a liquid's fitted curves
    name: str
    phase: str = ""  # "liquid" or "gas", where the name says which
    share: float | None = None  # of the solute in water
    by_volume: bool = False


@cache
def coolprop() -> Any:
    """CoolProp, which is loaded late since a sheet may not need it."""
    if QUICK_START not in os.environ or "CoolProp" in sys.modules:
        return import_module("CoolProp.CoolProp")
    # Its C code announces the quick start on stdout, where our results go.
    stdout = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        return import_module("CoolProp.CoolProp")
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)


@cache
def find_substance(name: str) -> Substance:
    """The fluid that a name means. "Ar" is argon, and "ar" is the Portuguese for air."""
    text = "Air" if name.strip() == "ar" else name.strip()
    if _STEAM.fullmatch(text):
        return Substance("HEOS", "Water", "gas")
    backend, _, text = text.rpartition("::")
    phase = ""
    if said := _PHASE.search(text):
        text, phase = _PHASE.sub("", text), "liquid" if "liquid" in said[0].lower() else "gas"
    key = _key(text)
    if key in ("ethyleneglycol", "propyleneglycol") or re.search(r"(?i)glycol.*\d ?[/:] ?\d", text):
        raise InputError(
            f"Unknown fluid '{name}'. Give the glycol's percentage by mass, as in --fluid propylene-glycol-40."
        )
    if key in _pure_fluids() and backend.upper() != "INCOMP":
        found = _pure_fluids()[key]
        return Substance("HEOS", found, phase or ("liquid" if found == "Water" else ""))
    if key in _liquids():
        return Substance("INCOMP", _liquids()[key])
    if key == "seawater":
        return Substance("INCOMP", "MITSW", share=SEA_SALT)
    if solution := _solution(name, text):
        return solution
    close = get_close_matches(key, [*_pure_fluids(), *_liquids()], n=1, cutoff=0.8)
    guess = f" Did you mean {(_pure_fluids() | _liquids())[close[0]]}?" if close else ""
    raise InputError(f"Unknown fluid '{name}'.{guess} Choose {EXAMPLES}. Or give its properties in place of its name.")


def _solution(name: str, text: str) -> Substance | None:
    """A solute with its percentage, as in "30% ethylene glycol", "MEG-30" or CoolProp's "MEG[0.3]"."""
    found = _SHARE.search(text)
    solutes = _index(_listed("incompressible_list_solution"), SOLUTES)
    solute = solutes.get(_key(_BESIDE_A_SOLUTE.sub("", _SHARE.sub(" ", text, count=1))))
    if found is None or solute is None:
        return None
    share = float(found[3]) if found[3] else float((found[1] or found[2]).replace(",", ".")) / 100
    state = coolprop().AbstractState("INCOMP", solute)
    low, high = (state.keyed_output(limit) for limit in (coolprop().ifraction_min, coolprop().ifraction_max))
    if not low <= share <= high:
        raise InputError(
            f"Unknown fluid '{name}': CoolProp has this solution from {low:.0%} to {high:.0%}. "
            "Give its properties in place of its name."
        )
    return Substance("INCOMP", solute, share=share, by_volume=state.using_volu_fractions())


def _key(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


def _listed(parameter: str) -> list[str]:
    return [name for name in coolprop().get_global_param_string(parameter).split(",") if "Example" not in name]


def _index(names: list[str], spellings: dict[str, str]) -> dict[str, str]:
    index = {_key(spelling): name for name in names for spelling in spellings.get(name, name).split(", ")}
    return index | {_key(name): name for name in names}


@cache
def _pure_fluids() -> dict[str, str]:
    names = _listed("FluidsList")
    aliases = {_key(alias): name for name in names for alias in coolprop().get_aliases(name)}
    return aliases | _index(names, PURE_FLUIDS)


@cache
def _liquids() -> dict[str, str]:
    return _index(_listed("incompressible_list_pure"), LIQUIDS)
