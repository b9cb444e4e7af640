"""`rank`: which insert, at what geometry, gives the most heat for its pumping power."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..data.quantities import check_positive
from ..design import ranking
from ..design.insert_search import Service
from ..design.operating_range import operating_range
from ..design.ranking import Entrant, Ranking
from ..physics import FAMILIES, PIPE, InputError
from ..physics.family import ASSUMED_PR
from ..runtime import Model
from .folders import write_folder
from .given_models import Models, as_model, listed
from .keywords import checks_keywords
from .progress import Progress, announce, counter

if TYPE_CHECKING:
    import pandas as pd

MOST_MODELS = 20


@checks_keywords
def rank(
    models: Any = (),
    *more_models: Any,
    re: Any = None,
    pr: float | None = None,
    flow: Any = None,
    diameter: Any = None,
    fluid: str | None = None,
    temperature: Any = None,
    pressure: Any = "1atm",
    max_f_ratio: float | None = None,
    case: Any = None,
    changes: Mapping[str, Any] | None = None,
    together_with: Any = (),
    only: bool = False,
    extrapolate: bool = False,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> "pd.DataFrame":
    """The best buildable geometry of each model, in order of mean R3: its heat transfer at equal pumping power.

    The frame's `attrs` has the `verdict`, the `warnings`, the models `left_out` with the reasons, `reynolds` and `Pr`.

    models: your own fits or campaigns, which are ranked beside every family, or the families to keep to. Each is a
        name, a folder, a loaded model or a fit's result.
    re: the range of Re, as in (2000, 20000).
    pr: the Prandtl number. The fluid's if not given, or else 6.
    flow: in place of `re`, a range of mass or volume flow with its unit, as in "5:50kg/h".
    diameter: the bore, as in "7mm". It also gives each row's `dimensions`, in metres.
    fluid, temperature, pressure: as in "air", "15:40C" and "2bar". The fluid is water if not given.
    max_f_ratio: the most mean friction, over the plain tube's at the same flow.
    case: in place of all those, a case to rate each insert in. A collector's are ranked by net gain.
    changes: changes to the case, as in {"flow.Re": 2000}.
    together_with: a fit that gives the first model's other output, such as friction beside Nu.
    only: rank the named fits without the families.
    extrapolate: also list the families that are outside their range over more than a quarter of this one.
    out: a folder for the figure.
    progress: a function of (step, done, total). It may raise `workbench.Cancelled`.
    """
    options = {name: value for name, value in locals().items() if name not in ("models", "more_models")}
    found = rank_inserts([*listed(models), *more_models], **options)
    columns = None if found.rows else ["model", "inputs", "R3"]
    frame = import_module("pandas").DataFrame(found.rows, columns=columns)  # the command does without pandas
    frame.attrs = {name: getattr(found, name) for name in ("verdict", "warnings", "left_out", "reynolds", "Pr")}
    return frame


def rank_inserts(
    models: Any = (),
    *,
    re: Any = None,
    pr: float | None = None,
    flow: Any = None,
    diameter: Any = None,
    fluid: str | None = None,
    temperature: Any = None,
    pressure: Any = "1atm",
    max_f_ratio: float | None = None,
    case: Any = None,
    changes: Mapping[str, Any] | None = None,
    together_with: Any = (),
    only: bool = False,
    extrapolate: bool = False,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """`rank`, with its rows as dicts and with the curves of its figure."""
    check_positive("--max-f-ratio", max_f_ratio)
    check_positive("--pr", pr)
    if case is None and changes:
        raise InputError(f"{next(iter(changes))} changes a case, so it needs --case.")
    if case is not None and any(value is not None for value in (re, pr, flow, diameter, fluid, temperature)):
        raise InputError("A --case has its own flow and fluid. Change them as in flow.mass_flow=100kg/h.")
    entrants = _entrants(listed(models), listed(together_with), only=only, extrapolate=extrapolate)
    count = counter(progress, "Searching each insert's geometries")
    if case is None:
        duty = operating_range(re, flow, diameter, temperature, fluid, pressure)
        Pr = pr or duty.Pr or ASSUMED_PR
        found = ranking.rank_by_R3(entrants, Service(duty.low, duty.high, Pr, duty.bore, max_f_ratio), count)
        if not (pr or duty.Pr):
            found.warnings.insert(0, f"Pr = {ASSUMED_PR:g} was assumed, as for water. Give --pr, or --fluid.")
    else:
        decisions = import_module(".decisions", __package__)  # rating takes a second to import
        in_case = import_module("..design.case_ranking", __package__)
        loaded = decisions.case_for_candidates(case, changes)
        found = in_case.rank_in_case(entrants, loaded, Models(), max_f_ratio, count)
    if out is not None:
        announce(progress, "Drawing the figure")
        write_folder(Path(out), ranking_files(found))
    return found


def ranking_files(found: Ranking) -> dict[str, bytes]:
    """The figure, as rank.svg and rank.png."""
    return import_module("..report.ranking_figure", __package__).ranking_files(found)  # Matplotlib is slow to import


def _entrants(models: list[Any], together_with: list[Any], *, only: bool, extrapolate: bool) -> list[Entrant]:
    if len(models) > MOST_MODELS:
        raise InputError(f"There are {len(models)} models to rank; the limit is {MOST_MODELS}.")
    if not models and (only or together_with):
        raise InputError(f"{'--only' if only else '--with'} needs a model to rank, such as a fit's folder.")
    entrants: list[Entrant] = []
    for position, given in enumerate(models):
        model = as_model(given, together_with=together_with if position == 0 else ())
        name = fspath(given) if isinstance(given, str | PathLike) else model.name
        if name in [entrant.name for entrant in entrants] or (model.fits and name in FAMILIES):
            name = f"{name} ({position + 1})"
        ranking.check_rankable(name, model)
        entrants.append(Entrant(name, model, is_asked_for=True))
    if only or any(entrant.name in FAMILIES for entrant in entrants):
        return entrants
    families = [family for family in FAMILIES.values() if family is not PIPE]
    return entrants + [Entrant(family.name, Model(family.name, family=family), extrapolate) for family in families]
