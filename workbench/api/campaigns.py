"""`campaign`: from one sheet of a plain tube and its inserts to the results of a paper."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from ..campaigns.correlations import journal_correlations, publish_power_laws
from ..campaigns.findings import how_far_to_trust, what_was_found, where_it_holds
from ..campaigns.literature import score_literature
from ..campaigns.plan import CampaignPlan, plan_campaign
from ..campaigns.result import CampaignResult, trusted_rows
from ..campaigns.rows import holds_results, read_rows
from ..campaigns.spec import CampaignSpec, CampaignStudy, is_campaign, load_campaign, make_campaign_spec
from ..data.catalogue import open_table
from ..lab.baseline_rows import without_plain_words
from ..runtime import Model, dumps
from ..study import Scheduler
from ..tracking.recording import Recording
from .folders import check_free, write_folder
from .keywords import Names, Pairs, Place, checks_keywords
from .preparing import Task
from .progress import Progress, announce, counter
from .reducing import reduce_sheet
from .stored import CANDIDATES
from .studies import data_name, fit_tasks, folder_name

__all__ = ["Campaign", "campaign", "campaign_study", "conduct_campaign", "is_campaign", "load_campaign"]

REDUCE_OPTIONS = (
    "define",
    "unit",
    "ignore",
    "leave_out",
    "fluid",
    "pressure",
    "rig",
    "heat",
    "wilson",
    "exponent",
    "error",
    "repeats",
)


@dataclass(repr=False)
class Campaign(CampaignResult):
    """What `campaign` returns. It can stand wherever a model is wanted."""

    folder: str | None = None
    report: str | None = None
    run_id: str | None = None

    def __repr__(self) -> str:
        return f"<Campaign of {len(self.tubes)} inserts and {len(self.plan.rows.tubes)} rows: {self.findings[0]}>"

    @property
    def rows(self) -> Any:
        """A DataFrame of the rows as `reduce` gives them, with the ratios and their uncertainties."""
        return import_module("pandas").DataFrame(self.columns)

    @property
    def correlations(self) -> list[dict[str, Any]]:
        return [correlation.to_dict() for correlation in self.journal_correlations]

    @property
    def findings(self) -> list[str]:
        """What was found, how far to trust it and where it holds, in sentences."""
        return [*what_was_found(self), *how_far_to_trust(self), *where_it_holds(self)]

    def to_dict(self) -> dict[str, Any]:
        """The value that `--json` prints."""
        places = {"run_id": self.run_id, "out": self.folder, "report": self.report}
        return self.numbers() | {"findings": self.findings} | places


@checks_keywords
def campaign(
    data: Any,
    *,
    plain: str | None = None,
    family: Place | None = None,
    inputs: Names | None = None,
    group: Names | None = None,
    pr_exponent: float | None = None,
    keep_all: bool = False,
    seed: int | None = None,
    define: Pairs | None = None,
    unit: Pairs | None = None,
    ignore: Names | None = None,
    leave_out: Sequence[int] | str | None = None,
    where: Pairs | None = None,
    friction: str | None = None,
    origin: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    fluid: str | None = None,
    pressure: str | float | None = None,
    rig: str | None = None,
    heat: str | None = None,
    wilson: bool = False,
    exponent: float | None = None,
    error: Pairs | None = None,
    repeats: str | None = None,
    bands: Sequence[float] | float | str | None = None,
    style: Place | None = None,
    width: str | float | None = None,
    out: Place | None = None,
    track: bool = False,
    folder: Place | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Campaign:
    """Ratios to the plain tube, correlations, a model, figures and tables, from one rig's readings or results.

    `data` is a DataFrame or a file. Nothing is written, and nothing is drawn, unless `out` or `track` is given.

    The tubes
        plain: the plain tube's label, or "none". Found by its label or its empty geometry if not given.
        family: a family such as "wire-coil", a family file, or "none". Found from the sheet's words if not given.
        inputs: the columns that describe an insert. Inferred if not given.
        group: the column, or columns, that name each tube. Inferred if not given.
        pr_exponent: the exponent of Pr in the printed correlations, where Pr hardly varies.
        keep_all: fit every row, even one that looks mistyped.
        seed: the seed of every random choice. 0 if not given.

    Reading the sheet
        define: what the sheet lacks, as in {"d": "16mm"}, or a column's meaning, as in {"T_wall": "T2,T3,T4"}.
        unit: units that the sheet lacks, as in {"dp": "mbar"}.
        ignore, leave_out: columns to leave unused, and rows by their numbers in the file.
        where: use only the rows with these values, as in {"fluid": "water"}.
        friction: "darcy" or "fanning", for a column that is only called f.
        origin: "measured" (the default), "cfd" or "synthetic", for rows that do not say.
        sheet, encoding, decimal: the worksheet, the text's encoding and the decimal mark, where the guess is wrong.

    Reducing its readings
        fluid, pressure, rig, heat, wilson, exponent, error, repeats: as for `reduce`.

    The figures
        bands: up to three bands in percent, for the heat balance, the plain tube's check and the parity plot.
        style: a Matplotlib style file, or the name of one of Matplotlib's styles.
        width: "single" (90 mm, the default), "double" (190 mm) or a width in mm.

    Running
        out: the folder for the model, the report, the figures, the tables and the study file that repeats it.
        track: record the campaign in MLflow, as one run.
        folder: the folder that holds MLflow's store. The working folder if not given.
        jobs: how many processes fit at once, or -1 for one on each core.
        progress: a function of (step, done, total). It may raise `workbench.Cancelled`.
    """
    options = {name: value for name, value in locals().items() if name in CampaignSpec.model_fields}
    place = Path(out) if out else None
    study = campaign_study(data, options, place)
    return conduct_campaign(study, place, track=track, scheduler=Scheduler(jobs), progress=progress, folder=folder)


def campaign_study(data: Any, options: Mapping[str, Any], out: Path | None = None) -> CampaignStudy:
    """A campaign with these options, named after its folder or else its sheet."""
    texts = {name: fspath(value) for name, value in options.items() if isinstance(value, PathLike)}
    spec = make_campaign_spec({**options, **texts})
    return CampaignStudy(folder_name(data, "campaign", out), f"Campaign: {data_name(data)}", data, spec)


def prepare_campaign(study: CampaignStudy) -> CampaignPlan:
    """The rows, the plain tube, the family and the ratios. This is quick, as it fits nothing."""
    spec = study.spec
    sheet = without_plain_words(open_table(study.data, spec.sheet, spec.encoding, spec.decimal))
    reduction = None
    if not holds_results(sheet, spec):
        reduction = reduce_sheet(sheet, **{name: value for name in REDUCE_OPTIONS if (value := getattr(spec, name))})
    return plan_campaign(read_rows(sheet, spec, reduction), spec)


def conduct_campaign(
    study: CampaignStudy,
    out: Path | None,
    *,
    track: bool,
    scheduler: Scheduler,
    progress: Progress | None = None,
    folder: Place | None = None,
) -> Campaign:
    """Read, fit, draw, save and track. A fault in tracking becomes a warning, and never costs the results."""
    announce(progress, "Reading the sheet")
    plan = prepare_campaign(study)
    if not (out or track):
        return _analysed(study, plan, scheduler, progress)
    outputs = import_module(".campaign_files", __package__)  # this loads Matplotlib
    outputs.check_style(study.spec.style)
    if out:
        check_free(out, outputs.ALWAYS_WRITTEN)
    with Recording(study.name, is_wanted=track, folder=folder, kind="campaign") as recording:
        found = _analysed(study, plan, scheduler, progress)
        found.run_id = recording.run_id()
        if out:
            found.folder, found.report = str(out.resolve()), str(out.resolve() / outputs.REPORT)
        for result in found.results:
            result.run_id, result.folder, result.report = found.run_id, found.folder, found.report
        _record(recording, found)
        files = outputs.campaign_files(found, found.to_dict(), progress)
        announce(progress, f"Saving {study.name}")  # the last chance to cancel
        if out:
            write_folder(out, files)
        recording.add_files({name: content for name, content in files.items() if not name.startswith(f"{CANDIDATES}/")})
    found.results[0].faults = recording.faults
    found.results[0].warnings[:0] = recording.faults
    return found


def _analysed(study: CampaignStudy, plan: CampaignPlan, scheduler: Scheduler, progress: Progress | None) -> Campaign:
    tasks = [Task(problem, None, plan.baselines[problem.sample.target].baseline) for problem in plan.problems]
    results = fit_tasks(study.name, tasks, scheduler, progress)
    trusted = {output: trusted_rows(plan, results, output) for output in plan.rows.outputs}
    on_each = counter(progress, "Fitting the correlations")
    correlations = journal_correlations(plan.rows, plan.ratios.values, trusted, study.spec.pr_exponent, on_each)
    publish_power_laws(results, correlations)
    return Campaign(study, plan, results, correlations, score_literature(plan.rows, trusted))


def _record(recording: Recording, found: Campaign) -> None:
    reduction = found.plan.rows.reduction
    recording.add_results(
        found.results,
        dumps(found.model),
        title=found.study.title,
        parameters={"rig": reduction.rig if reduction else "none", "plain": found.plan.plain or "none"},
        metrics={name: found.plain[name] for name in ("Nu_offset", "f_offset") if found.plain[name]},
        findings=found.findings,
    )


def fit_shipped_campaign(name: str) -> Model:
    """A shipped campaign's model, fitted on the spot where no folder holds it."""
    return conduct_campaign(load_campaign(name), None, track=False, scheduler=Scheduler(1)).model
