"""What a campaign returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..lab.baseline_rows import TITLES
from ..runtime import Fit, Model
from ..runtime.rows import to_records
from ..study import FitResult
from .correlations import JournalCorrelation
from .plan import CampaignPlan
from .spec import KIND, CampaignStudy

RATIOS = ("Nu_ratio", "f_ratio", "tef", "R3")


@dataclass(repr=False)
class CampaignResult:
    study: CampaignStudy
    plan: CampaignPlan
    results: list[FitResult]  # the fits of Nu and friction
    journal_correlations: list[JournalCorrelation]
    literature: list[dict[str, Any]]

    @cached_property
    def model(self) -> Model:
        """Nu and friction with the measured plain tube, for `predict`, `optimize`, `rank`, `rate` and the exports."""
        return Model(self.study.name, [Fit(result.document(result.best)) for result in self.results])

    def predict(self, /, **inputs: Any) -> dict[str, Any]:
        return self.model.predict(**inputs)

    @property
    def plain(self) -> dict[str, Any]:
        """The plain tube's check, with its "Nu_offset" and "f_offset" from the standard correlations."""
        return self.plan.check

    @property
    def ratio_names(self) -> list[str]:
        return [name for name in RATIOS if name in self.plan.ratios.values]

    @property
    def notes(self) -> list[str]:
        """How the sheet was read. Each fit has its own."""
        return self.plan.notes

    @property
    def warnings(self) -> list[str]:
        """A warning that only one fit gives is marked with its target."""
        own = []
        for result in self.results:
            for warning in result.warnings:
                is_shared = warning in result.faults or all(warning in other.warnings for other in self.results)
                own.append(warning if is_shared else f"{result.target}: {warning}")
        return list(dict.fromkeys([*self.plan.warnings, *own]))

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """The rows as `reduce` gives them, with the ratios and their uncertainties."""
        rows, ratios = self.plan.rows, self.plan.ratios
        added = {name: ratios.values[name].tolist() for name in self.ratio_names}
        added |= {f"u_{name}": ratios.uncertainty(name).tolist() for name in self.ratio_names}
        own = {f"{name} (given)" if name in added else name: values for name, values in rows.columns.items()}
        notes = [[note] if isinstance(note, str) and note else [] for note in own.pop("note", [""] * len(rows.tubes))]
        slips = {f"its {TITLES[name]} looks mistyped, and was set aside": ~self.trusted(name) for name in rows.outputs}
        for remark, where in (slips | ratios.notes).items():
            for row in np.flatnonzero(where):
                notes[row].append(remark)
        origins = own.pop("origin")
        return own | added | {"origin": origins, "note": ["; ".join(parts) for parts in notes]}

    @cached_property
    def tubes(self) -> list[dict[str, Any]]:
        """Each insert's geometry, and the mean and range of each ratio over its rows."""
        rows, found = self.plan.rows, []
        for tube in rows.tube_names:
            own = rows.inserts & (rows.tubes == tube) & (rows.measured.Re > 0)
            own &= np.any([self.trusted(output) for output in rows.outputs], axis=0)
            if not own.any():
                continue
            Re = rows.measured.Re[own]
            entry = {"tube": tube, "geometry": rows.geometry_of(tube), "rows": len(Re)}
            entry |= {"Re_min": float(Re.min()), "Re_max": float(Re.max())}
            for name in self.ratio_names:
                values = self.plan.ratios.values[name][own & self.trusted(name)]
                values = values[np.isfinite(values)]
                for suffix, summary in (("", np.mean), ("_min", np.min), ("_max", np.max)):
                    entry[name + suffix] = float(summary(values)) if len(values) else None
            found.append(entry)
        return found

    def trusted(self, name: str) -> np.ndarray:
        """The rows of a result or a ratio that were not set aside as mistakes."""
        return trusted_rows(self.plan, self.results, name)

    @cached_property
    def budget(self) -> list[dict[str, Any]]:
        """Each source's typical effect on each result, in percent: its root mean square over the inserts' rows."""
        ratios, inserts = self.plan.ratios, self.plan.rows.inserts
        sources = dict.fromkeys(source for effects in ratios.effects.values() for source in effects)
        budget: list[dict[str, Any]] = [{"source": source} for source in sources]
        total: dict[str, Any] = {"source": "combined"}
        for name, effects in ratios.effects.items():
            among = inserts & self.trusted(name) & np.isfinite(ratios.uncertainty(name))
            for entry in budget:
                is_known = among.any() and entry["source"] in effects
                entry[name] = 100 * float(np.sqrt(np.mean(effects[entry["source"]][among] ** 2))) if is_known else None
            total[name] = float(np.linalg.norm([entry[name] or 0.0 for entry in budget])) if among.any() else None
        return [*budget, total]

    def numbers(self) -> dict[str, Any]:
        """All that `--json` prints, but for the sentences and the paths."""
        reduction = self.plan.rows.reduction
        return {
            "kind": KIND,
            "title": self.study.title,
            "rig": reduction.rig if reduction else None,
            "family": self.plan.family,
            "plain": self.plain,
            "tubes": self.tubes,
            "correlations": [correlation.to_dict() for correlation in self.journal_correlations],
            "literature": self.literature,
            "budget": self.budget,
            "rows": to_records(self.columns),
            "fits": [result.to_dict() for result in self.results],
            "notes": self.notes,
            "warnings": self.warnings,
        }


def trusted_rows(plan: CampaignPlan, results: list[FitResult], name: str) -> np.ndarray:
    rows = plan.rows
    outputs = {"Nu_ratio": ["Nu"], "f_ratio": ["f_darcy"], "tef": rows.outputs, "R3": rows.outputs}.get(name, [name])
    doubted = np.zeros(len(rows.tubes), dtype=bool)
    for output in outputs:
        found = plan.baselines[output]
        doubted |= rows.plain.rows & rows.measured.has(output) & ~found.rows
        suspects = [entry for result in results if result.target == output for entry in result.outliers]
        for entry in suspects:
            is_that_row = (rows.dataset.rows == entry["row"]) & np.isclose(
                rows.measured.results[output], entry["value"]
            )
            doubted |= is_that_row & entry["set_aside"]
    return ~doubted
