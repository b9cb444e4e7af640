"""A campaign in an engineer's sentences: what was found, how far to trust it, and where it holds."""

import re
from typing import Any

import numpy as np

from ..formula.symbols import SYMBOLS
from ..lab.baseline_rows import TITLES
from ..physics import pipe
from .literature import PREFIX
from .ratios import OF_ONE_ROW
from .result import CampaignResult

NO_INSTRUMENT = {*OF_ONE_ROW, "heat balance", "Wilson fit"}


def figure(value: float, digits: int = 3) -> str:
    """With its trailing zeros, and with no exponent."""
    decimals = digits - 1 - int(np.floor(np.log10(abs(float(f"{value:.{digits}g}")) or 1)))
    return f"{round(value, decimals):.{max(decimals, 0)}f}"


def span(low: float, high: float, unit: str = "") -> str:
    ends = dict.fromkeys(figure(end).rstrip("0").rstrip(".") if end < 100 else figure(end) for end in (low, high))
    return f"{' to '.join(ends)} {unit}".strip()


def symbol(name: str) -> str:
    return SYMBOLS[name].spelling.replace("_", "") if name in SYMBOLS else name


def ranges_text(ranges: dict[str, list[float]], units: dict[str, str]) -> str:
    return "; ".join(f"{symbol(name)} {span(low, high, units.get(name, ''))}" for name, (low, high) in ranges.items())


def described(geometry: dict[str, Any], units: dict[str, str]) -> str:
    parts = [
        value if isinstance(value, str) else f"{symbol(name)} = {value:.3g} {units.get(name, '')}".strip()
        for name, value in geometry.items()
    ]
    return ", ".join(parts)


def what_was_found(campaign: CampaignResult) -> list[str]:
    return [*_against_the_plain_tube(campaign), *_best_insert(campaign), *_plain_tube(campaign), *_literature(campaign)]


def _against_the_plain_tube(campaign: CampaignResult) -> list[str]:
    gains = []
    for name, output in (("Nu_ratio", "Nu"), ("f_ratio", "f_darcy")):
        tubes = [tube for tube in campaign.tubes if tube.get(name)]
        if tubes:
            low, high = min(tube[f"{name}_min"] for tube in tubes), max(tube[f"{name}_max"] for tube in tubes)
            gains.append(f"{span(low, high)} times the {TITLES[output]}")
    count = len(campaign.tubes)
    subject = "The insert has" if count == 1 else f"The {count} inserts have"
    reference = "your plain tube" if campaign.plan.plain_tube.is_measured else "a standard smooth pipe"
    return [f"{subject} {' and '.join(gains)} of {reference}, at the same Re."]


def _best_insert(campaign: CampaignResult) -> list[str]:
    tubes = sorted((tube for tube in campaign.tubes if tube.get("R3")), key=lambda tube: -tube["R3"])
    if not tubes:
        return []
    best, inputs = tubes[0], campaign.plan.rows.dataset.inputs
    varied = {x.name: x.unit for x in inputs if len({tube["geometry"].get(x.name) for tube in tubes}) > 1}
    sizes = described({name: value for name, value in best["geometry"].items() if name in varied}, varied)
    name = f"{best['tube']} ({sizes})" if sizes and sizes != best["tube"] and "=" not in best["tube"] else best["tube"]
    lead = f"The best insert is {name}. " if len(tubes) > 1 else ""
    lead += f"Its R3 averages {figure(best['R3'])}"
    scatter, shared = _uncertainty_of_a_mean(campaign, best)
    doubt = 2 * np.hypot(scatter, shared)
    if best["R3"] - 1 > doubt:
        verdict = f"at equal pumping power its heat transfer coefficient is {best['R3'] - 1:.0%} above a plain tube's"
    elif 1 - best["R3"] > doubt:
        verdict = "at equal pumping power a plain tube transfers more heat, on average"
    else:
        verdict = "at equal pumping power it cannot be told from a plain tube"
    sentences = [f"{lead}: {verdict}. {_course_of_R3(campaign, best['tube'])}"]
    close = [tube["tube"] for tube in tubes[1:] if best["R3"] - tube["R3"] < 2 * np.sqrt(2) * scatter]
    if close:
        sentences[0] += f" {_listed(close)} {'is' if len(close) == 1 else 'are'} as good, within the scatter."
    lowest, highest = (np.array([tube[key] for tube in tubes]) for key in ("Re_min", "Re_max"))
    if max(lowest.max() / lowest.min(), highest.max() / highest.min()) > 1.5:
        sentences[0] += " The inserts were run over different ranges of Re, so compare them at one Re in the figures."
    return sentences


def _course_of_R3(campaign: CampaignResult, tube: str) -> str:
    rows, R3 = campaign.plan.rows, campaign.plan.ratios.values["R3"]
    own = np.flatnonzero((rows.tubes == tube) & campaign.trusted("R3") & np.isfinite(R3))
    ends = sorted({own[R3[own].argmin()], own[R3[own].argmax()]}, key=lambda row: rows.measured.Re[row])
    return f"It is {' and '.join(f'{figure(R3[row])} at Re {figure(rows.measured.Re[row])}' for row in ends)}."


def _uncertainty_of_a_mean(campaign: CampaignResult, tube: dict[str, Any]) -> tuple[float, float]:
    """Of a tube's mean R3: from its rows' scatter, which averages out, and from what all the tubes share."""
    ratios, rows = campaign.plan.ratios, campaign.plan.rows
    own = (rows.tubes == tube["tube"]) & campaign.trusted("R3") & np.isfinite(ratios.uncertainty("R3"))
    variances = {source: np.mean(effect[own] ** 2) for source, effect in ratios.effects["R3"].items()}
    scatter = sum(variances.pop(source, 0.0) for source in OF_ONE_ROW) / own.sum()
    return tube["R3"] * np.sqrt(scatter), tube["R3"] * np.sqrt(sum(variances.values()))


def _listed(names: list[str]) -> str:
    names = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} others"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _plain_tube(campaign: CampaignResult) -> list[str]:
    check = campaign.plain
    if not check["measured"]:
        return ["No plain tube was measured, so the ratios are against the standard correlations for a smooth pipe."]
    parts = []
    for output, prefix in PREFIX.items():
        if offset := check[f"{prefix}_offset"]:
            parts.append(f"its {TITLES[output]} is {figure(offset)} times {check[f'{prefix}_standard']}")
    if not parts:
        return []
    sentence = f"The plain tube is {check['label']}: {', and '.join(parts)}."
    if check["Nu_offset"] and check["Re_range"][1] < pipe.TURBULENT_START:
        sentence += " The entrance and buoyancy raise laminar Nu, so that offset is no fault of the rig."
    for score in check["correlations"]:
        if score["model"] == pipe.sieder_tate.name:
            sentence += f" Its laminar Nu is {figure(score['offset'])} times Sieder and Tate's for developing flow."
    return [f"{sentence} Where the inserts are off by the same factor, it cancels in the ratios."]


def _literature(campaign: CampaignResult) -> list[str]:
    sentences = []
    for output in campaign.plan.rows.outputs:
        scores = [score for score in campaign.literature if score["target"] == output]
        half = max((score["rows"] for score in scores), default=0) / 2
        if best := next((score for score in scores if score["rows_in_range"] >= half), None):
            sentences.append(
                f"For {TITLES[output]}, the closest published correlation is {_cited(best)}: your rows are "
                f"{figure(best['offset'])} times it, and its mean error is {figure(best['mape'], 2)}%."
            )
        elif scores:
            sentences.append(f"For {TITLES[output]}, most rows are outside the range of every correlation here.")
    return [" ".join(sentences)] if sentences else []


def _cited(score: dict[str, Any]) -> str:
    if authors := re.match(r".+? \(\d{4}\)", score["source"]):
        return f"that of {authors[0]}"
    return f"the {score['model']} family's" if score["model"] == score["family"] else score["model"]


def how_far_to_trust(campaign: CampaignResult) -> list[str]:
    rows, sentences = campaign.plan.rows, []
    if set(rows.dataset.origins) == {"synthetic"}:
        sentences.append("These rows are made up. They show what the workbench does, and describe no real tube.")
    total = campaign.budget[-1]
    sizes = [f"{figure(total[name], 2)}% in {symbol(name)}" for name in campaign.ratio_names if total[name]]
    sources = "its scatter" + (" and the plain tube's curve" if campaign.plan.plain_tube.is_measured else "")
    if any(rows.contributions(output).keys() - NO_INSTRUMENT for output in rows.outputs):
        basis = f"That is from {sources}, and from the part of the instruments' errors that does not cancel."
    elif rows.stated:
        basis = "That takes the sheet's own uncertainties in full, as it does not say how much the plain tube shares."
    else:
        basis = f"That is from {sources} alone" + (": give the instruments' with --error." if rows.reduction else ".")
    sentences.append(f"One row's standard uncertainty is typically {_listed(sizes)}. {basis}")
    errors = [f"{TITLES[fit.target]} within {figure(fit.cv_mape, 2)}%" for fit in campaign.results if fit.cv_mape]
    if errors and campaign.results[0].problem.geometries.in_blocks:
        sentences.append(
            f"The saved model predicts a left-out stretch of Re with {' and '.join(errors)}, on average. "
            "These rows cannot show how well it predicts another geometry."
        )
    elif errors:
        sentences.append(
            f"With each insert left out in turn, the saved model predicts its {' and '.join(errors)}, on average. "
            "Each printed power law has its own band."
        )
    if "imbalance_percent" in rows.columns:
        imbalance = np.array(rows.columns["imbalance_percent"])
        if imbalance.dtype == float and np.isfinite(imbalance).any():
            received = 100 - np.nanmean(imbalance)
            sentences.append(f"The heat balance: on average the fluid received {received:.0f}% of the heat supplied.")
    return sentences


def where_it_holds(campaign: CampaignResult) -> list[str]:
    ranges: dict[str, str] = {}
    for entry in (entry for fit in campaign.model.fits for entry in fit.inputs):
        if entry.name != "Pr" or campaign.plan.rows.has_Pr:
            ranges.setdefault(entry.name, ", ".join(entry.levels) or span(entry.low, entry.high, entry.unit))
    sentences = [f"The inserts span {'; '.join(f'{symbol(name)} {text}' for name, text in ranges.items())}."]
    if campaign.plain["measured"]:
        sentences.append(
            f"The plain tube was measured from Re {span(*campaign.plain['Re_range'])}. Beyond that it follows the "
            "standard correlations at its measured offsets, and each row's note says where that was needed."
        )
    return sentences
