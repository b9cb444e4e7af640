"""`run`, and the steps that it shares with `fit`: read, fit, save and track."""

from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from ..campaigns.spec import CampaignStudy, is_campaign, load_campaign
from ..data.catalogue import CAMPAIGNS, STUDIES, shipped_names
from ..export.wheel import build_wheel
from ..physics import InputError
from ..runtime import dumps
from ..study import FitResult, Scheduler, Study, load_study
from ..tracking.recording import Recording
from .campaigns import conduct_campaign, prepare_campaign
from .folders import check_free, write_folder
from .outputs import ALWAYS_WRITTEN, REPORT, folder_files
from .preparing import prepared
from .progress import Progress, announce
from .result import Result
from .stored import CANDIDATES, RESULTS
from .studies import fit_targets, model_of

WHEELS = "dist"


def conduct(
    study: Study,
    out: Path | None,
    track: bool,
    scheduler: Scheduler,
    progress: Progress | None = None,
    *,
    folder: str | PathLike[str] | None = None,
    is_study: bool = False,
) -> list[FitResult]:
    """A result for each target. A fault in tracking becomes a warning, and never costs the results."""
    ready = prepared(study)
    if out:
        check_free(out, ALWAYS_WRITTEN)
    with Recording(study.name, is_wanted=track, folder=folder) as recording:
        results = fit_targets(study.name, ready, scheduler, progress)
        announce(progress, f"Writing the report of {study.name}")
        for result in results:
            result.study = study.name if is_study else None
            result.run_id = recording.run_id()
            if out:
                result.folder, result.report = str(out.resolve()), str(out.resolve() / REPORT)
        # With a second process, this is written while the report is drawn.
        recording.add_results(results, dumps(model_of(results)), title=study.title)
        files = folder_files(study, ready, results)
        announce(progress, f"Saving {study.name}")  # the last chance to cancel
        if out:
            write_folder(out, files)
        # Each candidate's file is in that candidate's own run.
        recording.add_files({name: content for name, content in files.items() if not name.startswith(f"{CANDIDATES}/")})
    results[0].faults = recording.faults
    results[0].warnings[:0] = recording.faults
    return results


class Ran(NamedTuple):
    results: list[Result]  # one for each target of each study
    wheel: Path  # a package that holds all of their models


def run(
    *studies: str | PathLike[str],
    out: str | PathLike[str] = RESULTS,
    thorough: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    track: bool = False,
    folder: str | PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Ran:
    """Run studies and campaigns, each a TOML file or a shipped study's name, and package their models as a wheel.

    With no study, all the shipped ones are run.

    out: the folder that gets a folder for each study, and `dist` for the wheel.
    thorough, trials, seed: as for `fit`. They take the place of the studies' own.
    track: record each study in MLflow.
    folder: the folder that holds MLflow's store. The working folder if not given.
    jobs: how many processes fit at once, or -1 for one on each core.
    scheduler: the address of a Dask cluster to fit on.
    progress: a function of (step, done, total). It may raise `workbench.Cancelled`; finished studies are kept.
    """
    names = dict.fromkeys(fspath(study) for study in studies) or [*shipped_names(STUDIES), *shipped_names(CAMPAIGNS)]
    changes = {"trials": trials, "seed": seed, "thorough": thorough or None}
    loaded = [_load(name, changes) for name in names]
    out, workers = Path(out), Scheduler(jobs, scheduler)
    _check_before_fitting(loaded, out)

    results, models = [], []
    for study in loaded:
        found = _carry_out(study, out, track, workers, progress, folder)
        results += [Result.of(result) for result in found]
        models.append(model_of(found))
    name, content = build_wheel(models)
    write_folder(out / WHEELS, {name: content})
    return Ran(results, out / WHEELS / name)


def run_study(study_file: Path, out: Path, *, folder: Path, progress: Progress | None = None) -> list[FitResult]:
    """One study as the command `run` does it, tracked and on every core, but with no wheel."""
    return _carry_out(_load(str(study_file), {}), out, True, Scheduler(), progress, folder)


def _load(name: str, changes: dict[str, Any]) -> Study | CampaignStudy:
    return load_campaign(name, changes) if is_campaign(name) else load_study(name, changes)


def _carry_out(
    study: Study | CampaignStudy,
    out: Path,
    track: bool,
    scheduler: Scheduler,
    progress: Progress | None,
    folder: str | PathLike[str] | None,
) -> list[FitResult]:
    own = out / study.name
    if isinstance(study, Study):
        return conduct(study, own, track, scheduler, progress, folder=folder, is_study=True)
    results = conduct_campaign(study, own, track=track, scheduler=scheduler, progress=progress, folder=folder).results
    for result in results:
        result.study = study.name
    return results


def _check_before_fitting(studies: list[Study | CampaignStudy], out: Path) -> None:
    """Refuse a fault of the last study before the first has taken its time."""
    folders = [study.name for study in studies] + [WHEELS]
    for study in studies:
        if folders.count(study.name) > 1:
            raise InputError(f"Two outputs would share {out / study.name}. Rename the study's file.")
        if isinstance(study, Study):
            prepared(study)
        else:
            prepare_campaign(study)
        check_free(out / study.name, ALWAYS_WRITTEN)
