"""`fit`: models of one column of a table, scored on left-out geometries."""

from collections.abc import Sequence
from importlib import import_module
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from ..physics import InputError
from ..runtime import Model
from ..study import FitResult, FitSpec, Scheduler, make_spec
from ..tracking.aliases import split_alias
from ..tracking.recording import register_recorded
from .keywords import Names, Pairs, Place, checks_keywords
from .preparing import prepared
from .progress import Progress
from .result import Result
from .stored import from_mlflow, is_recorded
from .studies import fit_targets, study_of


@checks_keywords
def fit(
    data: Any,
    target: str,
    *,
    inputs: Names | None = None,
    group: Names | None = None,
    define: Pairs | None = None,
    unit: Pairs | None = None,
    ignore: Names | None = None,
    leave_out: Sequence[int] | str | None = None,
    where: Pairs | None = None,
    plain: str | None = None,
    uncertainty: str | None = None,
    friction: str | None = None,
    origin: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    family: Place | None = None,
    prior: Place | FitResult | Model | None = None,
    models: Names | None = None,
    form: str | None = None,
    refit: Place | None = None,
    start: Pairs | None = None,
    fix: Pairs | None = None,
    bounds: Pairs | None = None,
    loss: str | None = None,
    robust: bool = False,
    keep_all: bool = False,
    synthetic: int | None = None,
    pick: int | None = None,
    cv: str | None = None,
    outer: bool = False,
    thorough: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    caution: str | None = None,
    out: Place | None = None,
    track: bool = False,
    folder: Place | None = None,
    register: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Fit models of the column `target`, and score them on left-out geometries.

    `data` is a DataFrame, a file or a curated data set's name. Nothing is written unless `out` or `track` is given.

    Reading the table
        inputs: the columns to predict from. Inferred if not given.
        group: the column, or columns, that name each geometry. Inferred if not given.
        define: what the table lacks, as in {"d": "7mm"}, or a column's meaning, as in {"Re": "Reynolds"}.
        unit: units that the sheet lacks, as in {"dp": "mbar"}.
        ignore: columns to leave unused.
        leave_out: rows to leave out, by their numbers in the file.
        where: use only the rows with these values, as in {"fluid": "water"}.
        plain: the label of the plain tube, whose rows become the baseline of the ratios. "none" if there is none.
        uncertainty: the column of the target's uncertainties, by which the rows are weighted.
        friction: "darcy" or "fanning", for a column that is only called f.
        origin: "measured" (the default), "cfd" or "synthetic", for rows that do not say.
        sheet, encoding, decimal: the worksheet, the text's encoding and the decimal mark, where the guess is wrong.

    The models
        family: a built-in family such as "wire-coil", or a family file. Its correlations become the prior.
        prior: a formula, an earlier result, a loaded model or a fit's folder, to be corrected by the data.
        models: the candidates, such as "power,blend". All that apply if not given.
        form: a formula to fit, such as "C*Re^a*(p/d)^b".
        refit: a published correlation or a family whose constants are to be refitted.
        start, fix, bounds: starting values, held values and (low, high) limits of a formula's parameters.
        loss: "log" or "absolute". Log for a positive target if not given.
        robust: give outliers less weight.
        keep_all: fit every row, even one that looks mistyped.
        synthetic: how many rows from the family's model to add to the training.
        pick: take the symbolic formula of this complexity.
        cv: "none" fits without validation.
        outer: also score the choice of model, in an outer loop.
        thorough: take minutes, to tune the trees and search longer for a formula.
        trials: Optuna trials for each boosted model in each fold.
        seed: the seed of every random choice. 0 if not given.
        caution: a remark that the note of every prediction repeats.

    Running
        out: the folder for the model, the report and the study file that repeats the fit.
        track: record the fit in MLflow.
        folder: the folder that holds MLflow's store. The working folder if not given.
        register: register the winner of a tracked fit as "NAME@ALIAS". The result's `registered` is its address.
        jobs: how many processes fit at once, or -1 for one on each core.
        scheduler: the address of a Dask cluster to fit on.
        progress: a function of (step, done, total). It may raise `workbench.Cancelled`.
    """
    options = {name: value for name, value in locals().items() if name in FitSpec.model_fields}
    earlier = _earlier_model(prior, folder)
    if earlier and not isinstance(prior, str):
        options["prior"] = earlier.name
    options |= {name: fspath(value) for name, value in options.items() if isinstance(value, PathLike)}
    out = Path(out) if out else None
    study = study_of(data, make_spec(options, ""), out)._replace(prior=earlier)
    if register:
        split_alias(register)
        if not track:
            raise InputError("Only a tracked fit can be registered. Drop --no-track, or in Python give track=True.")

    if out or track:
        running = import_module(".running", __package__)  # this loads Matplotlib, for the report
        (found,) = running.conduct(study, out, track, Scheduler(jobs, scheduler), progress, folder=folder)
    else:
        (found,) = fit_targets(study.name, prepared(study), Scheduler(jobs, scheduler), progress)
    result = Result.of(found)
    if register and result.run_id and not result.faults:
        result.registered = register_recorded(result.run_id, register, folder)
    return result


def _earlier_model(prior: Place | FitResult | Model | None, folder: Place | None) -> Model | None:
    """The prior, if it is an object or in MLflow. None for a formula or a fit's folder, which a study file can name."""
    if isinstance(prior, str) and is_recorded(prior):
        return from_mlflow(prior, folder)
    if isinstance(prior, FitResult):
        return prior.model
    return prior if isinstance(prior, Model) else None
