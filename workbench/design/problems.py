"""An optimisation problem, from flags or a TOML file with the same keys."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ..data.catalogue import PROBLEMS, locate, read_toml, shipped_names
from ..data.validating import validated


class DesignProblem(BaseModel):
    model_config = ConfigDict(extra="forbid")

    model: str
    title: str = ""
    maximize: str | None = None
    minimize: str | None = None
    front: bool = False
    bounds: dict[str, Any] = {}
    constraints: list[str] = Field([], max_length=200)
    start: dict[str, float | str] = {}
    method: Literal["evolution", "optuna", "sqsd"] = "evolution"
    trials: int = Field(200, ge=1, le=10_000)
    cautious: bool = False
    extrapolate: bool = False
    seed: int = Field(0, ge=0, lt=2**31)


def problem_on(model: str, changes: Mapping[str, Any]) -> DesignProblem:
    """The problem that these options set on a model."""
    return validated(DesignProblem, {"model": model, **_given(changes)}, "--")


def load_problem(name: str, changes: Mapping[str, Any]) -> DesignProblem:
    """`name` is a problem or a model. Bounds and constraints in `changes` add to the file's; the rest replace."""
    if not name.endswith(".toml") and name not in shipped_names(PROBLEMS):
        return problem_on(name, changes)
    path = locate(name, PROBLEMS, "problem")
    values = read_toml(path)
    if _is_family(values):
        return problem_on(name, changes)
    stored = validated(DesignProblem, values, f"{path.name}: ")
    if (path.parent / stored.model).exists():
        stored.model = str(path.parent / stored.model)
    changes = _given(changes)
    if changes.keys() & {"maximize", "minimize"}:
        stored.maximize = stored.minimize = None
    changes["bounds"] = stored.bounds | changes.get("bounds", {})
    changes["constraints"] = stored.constraints + changes.get("constraints", [])
    return validated(DesignProblem, stored.model_dump() | changes, "--")


def _is_family(values: Mapping[str, Any]) -> bool:
    """A family's TOML file has none of the keys that make a problem."""
    return not values.keys() & {"model", "maximize", "minimize", "front", "bounds", "constraints"}


def _given(changes: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in changes.items() if value is not None and value is not False}
