"""Everything that a study needs before it starts, so that bad input is refused before any run is recorded."""

import os
from pathlib import Path
from typing import NamedTuple

from ..data.catalogue import STUDIES, shipped_names
from ..data.families import is_family
from ..models.prior import Prior
from ..physics import InputError
from ..runtime import MODEL_FILE, Model
from ..runtime.baseline import Baseline
from ..study import FitSpec, Study
from ..study.planning import plan
from ..study.priors import fit_of, prior_from_fit, prior_from_formula
from ..study.problem import Problem
from .reading import Table, open_study_table, pose, problem_of
from .stored import RESULTS, from_folder, from_mlflow, is_recorded


class Task(NamedTuple):
    """The fit of one target."""

    problem: Problem
    prior: Prior | None
    baseline: Baseline | None


class Prepared(NamedTuple):
    table: Table
    problems: list[Task]  # one for each target
    prior_model: Model | None


def prepared(study: Study) -> Prepared:
    table = open_study_table(study)
    model = study.prior or _model_named(study.specs[0].prior)
    problems = [_task(table, spec, model) for spec in study.specs]
    for problem, prior, _ in problems:
        plan(problem, prior)
    return Prepared(table, problems, model)


def _model_named(name: str | None) -> Model | None:
    """None for a formula."""
    if not name:
        return None
    if is_recorded(name):
        return from_mlflow(name)
    if is_family(name):
        raise InputError(f"--prior takes a formula or an earlier fit. {name} is a family: give it with --family.")
    if os.path.exists(name):  # noqa: PTH110  (Path.exists raises for a formula too long to be a file's name)
        return from_folder(Path(name))
    if name in shipped_names(STUDIES):
        if not (RESULTS / name / MODEL_FILE).is_file():
            raise InputError(f"--prior: the study {name} has not been run here. Run it with: workbench run {name}")
        return from_folder(RESULTS / name)
    if not set(name) & set("*^(+ ") and (name.endswith(".json") or Path(name).parent.is_dir()):
        raise InputError(f"--prior: there is no folder {name}. Give the --out folder of a fit, or a formula.")
    return None


def _task(table: Table, spec: FitSpec, model: Model | None) -> Task:
    if model is None:
        problem, baseline = pose(table, spec, prior_formula=spec.prior)
        return Task(problem, prior_from_formula(problem) if spec.prior else None, baseline)
    # A model with one output may call it by another name than the table does, as Fanning's f beside Darcy's.
    fit = model.fits[0] if len(model.fits) == 1 else fit_of(model, problem_of(table, spec).sample.target)
    try:
        problem, baseline = pose(table, spec, prior_inputs=fit.inputs)
    except InputError:  # the table may lack an input that the earlier fit lets its users leave out
        problem, baseline = pose(table, spec, prior_inputs=[entry for entry in fit.inputs if entry.default is None])
    return Task(*prior_from_fit(fit_of(model, problem.sample.target), model.name, problem), baseline)
