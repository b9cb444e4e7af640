"""`datasets` and `correlations`: what ships with the workbench."""

from typing import Any

from ..data.catalogue import DATASETS, card, dataset_columns, load_dataset, shipped_names
from ..data.families import correlations_of, is_family
from ..physics import CORRELATIONS, InputError, get_correlation
from ..runtime.rows import to_records
from ..runtime.single import evaluate_correlation


def datasets(name: str | None = None) -> Any:
    """A list of the curated data sets' cards, each a dict with the title, origin, source, units and number of rows.

    With a `name`, that data set's card, whose `data` holds its rows: `pandas.DataFrame(datasets(name)["data"])`.
    """
    if name is None:
        return [card(known) | {"rows": len(load_dataset(known))} for known in shipped_names(DATASETS)]
    facts = card(name)
    rows = to_records(dataset_columns(name))
    return facts | {"rows": len(rows), "data": rows}


def correlations(name: str | None = None, /, **inputs: Any) -> Any:
    """A list of the published correlations, each a dict with the equation, source, ranges and deviation.

    A family's `name` gives the list of its correlations, and a correlation's name gives its one dict.
    With `inputs`, which are numbers or arrays, the correlation is evaluated as printed, and there is a dict for each
    point: `correlations("colebrook", Re=1e5, ks_d=0.001)`.
    """
    if name is None:
        if inputs:
            raise InputError("Name the correlation to evaluate.")
        return [correlation.facts() for correlation in CORRELATIONS.values()]
    if inputs:
        return to_records(evaluate_correlation(get_correlation(name), inputs))
    if is_family(name):
        return [correlation.facts() for correlation in correlations_of(name)]
    return get_correlation(name).facts()
