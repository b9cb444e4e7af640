"""Everything of a campaign that needs no fit, so that bad input is refused before a run is recorded."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..lab.baseline_rows import TITLES, BaselineFromRows, baseline_from_rows
from ..models.candidate import Kind
from ..physics import InputError, pipe
from ..runtime.baseline import PlainTube
from ..study import make_spec, prepare
from ..study.planning import plan
from ..study.problem import Problem
from .correlations import fixed_exponents
from .literature import check_plain_tube
from .ratios import Ratios, ratios_of
from .rows import CampaignRows
from .spec import CampaignSpec


@dataclass(frozen=True)
class CampaignPlan:
    rows: CampaignRows
    baselines: dict[str, BaselineFromRows]  # by output
    plain_tube: PlainTube
    check: dict[str, Any]  # of the plain tube, against the standard correlations
    ratios: Ratios
    problems: list[Problem]  # the fits of the model
    notes: list[str]
    warnings: list[str]

    @property
    def tubes(self) -> list[str]:
        return self.rows.tube_names

    @property
    def plain(self) -> str | None:
        return self.rows.plain.label or None

    @property
    def family(self) -> str | None:
        return self.rows.family.name if self.rows.family else None


def plan_campaign(rows: CampaignRows, spec: CampaignSpec) -> CampaignPlan:
    baselines = {name: baseline_from_rows(name, rows.dataset, rows.measured, rows.plain) for name in rows.outputs}
    measured = {name: found.baseline for name, found in baselines.items()}
    plain_tube = PlainTube(measured.get("Nu"), measured.get("f_darcy"))
    ratios = ratios_of(rows, baselines, plain_tube)
    notes, warnings = _on_the_baseline(rows, baselines, spec)
    for remark, where in ratios.notes.items():
        notes.append(f"In {where.sum()} of {rows.inserts.sum()} rows of the inserts, {remark}.")
    problems, refusals = [], []
    for output in rows.outputs:
        try:
            problems.append(_problem(rows, output, spec))
        except InputError as error:
            refusals.append(f"The inserts' {TITLES[output]} cannot be fitted. {error}")
    if not problems:
        raise InputError(refusals[0])
    check = check_plain_tube(rows, {name: found.rows for name, found in baselines.items()})
    warnings = list(dict.fromkeys([*rows.warnings, *warnings, *refusals]))
    return CampaignPlan(rows, baselines, plain_tube, check, ratios, problems, [*rows.notes, *notes], warnings)


def _problem(rows: CampaignRows, output: str, spec: CampaignSpec) -> Problem:
    dataset = rows.for_fit(output, rows.measured.results[output], rows.inserts)
    options = {
        "target": output,
        "family": rows.family.name if rows.family else None,
        "fix": fixed_exponents(dataset, spec.pr_exponent) if len(dataset) else {},
        "keep_all": spec.keep_all,
        "seed": spec.seed,
    }
    problem = prepare(dataset, make_spec(options), rows.family)
    # Only the candidates that can become the model run. The others would triple the time, to fill a leaderboard.
    candidates = plan(problem, None).candidates
    names = [entry.name for entry in candidates if entry.kind in (Kind.KNOWN, Kind.BLEND) or entry.is_quick]
    return replace(problem, spec=problem.spec.model_copy(update={"models": names}))


def _on_the_baseline(
    rows: CampaignRows, baselines: dict[str, BaselineFromRows], spec: CampaignSpec
) -> tuple[list[str], list[str]]:
    """Notes and warnings."""
    plain, notes = rows.plain, []
    warnings = [warning for found in baselines.values() for warning in found.warnings]
    standard = "against the standard smooth pipe (the `pipe` family), so the rig's own bias does not cancel"
    if not plain.rows.any():
        cause = f"It is not clear which tube is the plain one: {plain.reason}" if plain.reason else ""
        cause = cause or ("No plain tube is used" if spec.plain == "none" else "No plain tube was found")
        cure = "" if spec.plain == "none" else " If the sheet has one, name it with --plain LABEL."
        warnings.append(f"{cause}. The ratios are {standard}.{cure}")
    else:
        notes.append(f"The plain tube is {plain.label}, as {plain.reason}. Choose another with --plain LABEL.")
        for output, found in baselines.items():
            if found.baseline is None:
                warnings.append(f"The plain tube has no {TITLES[output]}. That ratio is {standard}.")
    if "Nu" in baselines:
        is_laminar = rows.inserts & rows.measured.has("Nu") & (rows.measured.Re < pipe.LAMINAR_END)
        if is_laminar.any() and not np.any(rows.measured.Re[baselines["Nu"].rows] < pipe.LAMINAR_END):
            warnings.append(
                f"{is_laminar.sum()} rows are at a laminar Re, where no plain tube was measured. Their Nu/Nu0 is "
                "against fully developed flow with no buoyancy. A real plain tube often has two or three times that "
                "Nu, so these ratios, tef and R3 may be far too high."
            )
    return notes, warnings
