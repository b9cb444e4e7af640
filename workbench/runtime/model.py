"""A model: fitted outputs, a family's published correlations, or both."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..physics import Family, InputError, get_family
from ..physics.correlation import named
from ..physics.family import ASSUMED_PR, FRICTION_OUTPUTS, HEAT_OUTPUTS, Flag
from . import published
from .comparison import WIDEST, Comparison
from .families import shared_family
from .fit import Fit
from .fitted_output import CORRELATION, DATA, EXTRAPOLATION, SUPPORT, Band, basis_of, fitted_output
from .inputs import InputReader
from .space import Input


class Model:
    def __init__(self, name: str, fits: Sequence[Fit] = (), family: Family | str | None = None) -> None:
        self.name = name
        self.fits = list(fits)
        # Friction shows the regimes best, so where fits have learned different limits, its limits hold.
        friction_first = sorted(self.fits, key=lambda fit: basis_of(fit.target) != {"f_darcy"})
        families = [fit.own_family for fit in friction_first if fit.own_family]
        if family:
            families.append(get_family(family) if isinstance(family, str) else family)
        self.family = shared_family(families)
        if self.family and self.family.for_old_fits and any(map(_rests_on_first_release, self.fits)):
            self.family = self.family.for_old_fits(self.family)
        self.inputs = self._gather_inputs()
        self.comparison = Comparison(self.fits, self.family, self.inputs)
        self.plain_tube = self.comparison.plain_tube
        self.inputs += self.comparison.added_inputs
        self.reader = InputReader(self.inputs, self.family)
        fitted = [fit.target for fit in self.fits]
        family_outputs = self.family.outputs if self.family else ()
        self.outputs = list(dict.fromkeys([*fitted, *family_outputs, *self.comparison.outputs]))
        self.derived = [name for name in self.outputs if name not in fitted]

    @property
    def baseline(self) -> str | None:
        """What Nu_ratio and tef compare with, to follow the word "the". R3 always compares with `plain_tube`."""
        if self.family is None:
            return self.plain_tube.description if self.comparison.outputs else None
        if self.plain_tube.is_measured:
            return self.plain_tube.description
        return self.family.baseline if "Nu_ratio" in self.outputs else None

    def inputs_of(self, output: str) -> list[str]:
        """The inputs that one of `outputs` depends on."""
        for fit in self.fits:
            if fit.target == output:
                return [entry.name for entry in fit.inputs]
        basis = basis_of(output)
        names = set(self.family.inputs_of(output) if self.family else self.comparison.flow_inputs(output))
        for fit in self.fits:
            if fit.target in (*FRICTION_OUTPUTS, *HEAT_OUTPUTS, "j") and basis_of(fit.target) <= basis:
                names.update(entry.name for entry in fit.inputs)
        return [entry.name for entry in self.inputs if entry.name in names]

    @property
    def unfitted(self) -> set[str]:
        """Which of "f_darcy" and "Nu" come from the family's correlation alone."""
        if self.family is None:
            return set()
        remaining = {"f_darcy", "Nu"}.intersection(self.family.outputs)
        for fit in self.fits:
            if fit.target in self.family.outputs and fit.target != "tef":
                remaining -= basis_of(fit.target)
        return remaining

    def _gather_inputs(self) -> list[Input]:
        inputs: dict[str, Input] = {}
        for fit in self.fits:
            for entry in fit.inputs:
                if inputs.setdefault(entry.name, entry).unit != entry.unit:
                    raise InputError(f"The models cannot be combined: they have {entry.name} in different units.")
        if self.family:
            defaults = {"Pr": ASSUMED_PR, **self.family.defaults}
            for name in self.family.inputs:
                low, high = self.family.ranges[name]
                unit = self.family.units.get(name, "")
                stated = Input(name, unit, low, high, default=defaults.get(name))
                if unit and inputs.get(name, stated).unit != unit:
                    raise InputError(f"The family {self.family.name} takes {name} in {unit}, and the fit does not.")
                inputs.setdefault(name, stated)
        return list(inputs.values())

    def classify(self, /, **inputs: Any) -> dict[str, Any]:
        """The flow regime, its limits and whose they are. For a wire coil, also its TSP and class."""
        if self.family is None or not self.family.has_regimes:
            raise InputError(f"{self.name} has no regime limits. Fit it with a --family that has them.")
        model = Model(self.name, family=self.family)
        # No regime depends on Pr; giving one keeps the note from saying that it was assumed.
        if "Pr" in self.family.inputs and "Pr" not in model.reader.match(list(inputs)):
            inputs["Pr"] = self.family.defaults.get("Pr", ASSUMED_PR)
        answer = model.predict_columns(inputs)
        keys = ("Re", *self.family.geometry, "tsp", "tsp_class", "Re_cl", "Re_ct", "regime", "regime_limits")
        return {key: answer[key] for key in (*keys, "support", "note") if key in answer}

    def predict(self, /, **inputs: Any) -> dict[str, Any]:
        """Inputs are numbers, arrays, Series or text such as "7mm". Scalars in give scalars out."""
        return self.predict_columns(inputs)

    def predict_columns(self, given: Mapping[str, Any], units: Mapping[str, str] | None = None) -> dict[str, Any]:
        """Bad input raises for a single point. In a batch, the row gets empty outputs and a note."""
        with np.errstate(all="ignore"):
            x, shape, errors, notes = self.reader.read(given, units or {})
            rows = len(next(iter(x.values())))
            errors = [flag for flag in errors if flag.rows.any()]
            results, flags = self.evaluate(x, rows)
        failed = any_of(errors, rows)
        unphysical = results.pop(None) & ~failed
        if unphysical.any():
            errors += self.explain(unphysical, x)
            failed |= unphysical
        flags = notes + flags
        if errors:
            if not shape:
                raise InputError("; ".join(flag.message for flag in errors) + ".")
            flags = errors + [flag._replace(rows=flag.rows & ~failed) for flag in flags]
            for name, values in results.items():
                results[name] = blanked(values, failed)
        table = {**x, **results, **x, "note": join_notes(flags, rows)}
        return {name: values.reshape(shape) if shape else values.item() for name, values in table.items()}

    def explain(self, rows: np.ndarray, x: Mapping[str, np.ndarray]) -> list[Flag]:
        causes = [
            Flag(rows & (x[entry.name] <= 0), f"{entry.name} must be greater than zero for this model")
            for entry in self.inputs
            if not entry.levels and entry.low > 0
        ]
        causes.append(Flag(rows & ~any_of(causes, len(rows)), "the model has no physical value at these inputs"))
        return [cause for cause in causes if cause.rows.any()]

    def evaluate(self, x: Mapping[str, np.ndarray], rows: int) -> tuple[dict[Any, np.ndarray], list[Flag]]:
        """The output columns, with the rows that have no valid value under the key None.

        The exports trace this, so like a correlation it must not branch on values, or index with them.
        """
        stated = published.range_flags(self.family, x) if self.family else []
        widths = published.half_widths(self.family, x, stated) if self.family else {}
        support = np.full(rows, DATA if self.fits else CORRELATION)
        if not self.fits:
            support += published.extrapolating(stated, {"f_darcy", "Nu"}, rows)
        bands, flags = {}, []
        for fit in self.fits:
            bands[fit.target], level, own_flags = fitted_output(fit, self.family, x, rows, stated, widths)
            support = np.maximum(support, level)
            flags += own_flags
        results: dict[Any, np.ndarray] = {}
        if self.family:
            flags += self._add_family_outputs(self.family, x, bands, widths) + stated
            flags += self._notes_on_limits(self.family)
            results = published.regime_columns(self.family, x, rows)
            if self.fits and self.unfitted:
                results["published_support"] = named(
                    CORRELATION + published.extrapolating(stated, self.unfitted, rows), SUPPORT
                )
        flags += self.comparison.add_outputs(x, bands, fitted={fit.target for fit in self.fits})
        support = np.where(self.comparison.in_another_fluid(x), EXTRAPOLATION, support)
        valid = np.ones(rows, dtype=bool)
        for name, (value, half_width, is_log) in bands.items():
            spread = np.exp(np.minimum(half_width, WIDEST)) if is_log else half_width
            low, high = (value / spread, value * spread) if is_log else (value - spread, value + spread)
            results |= {name: value, f"{name}_low": low, f"{name}_high": high}
            valid &= (low > (0 if is_log else -np.inf)) & (high < np.inf)
        if self.baseline:
            results["baseline"] = np.full(rows, self.baseline, dtype=object)
        return {**results, "support": named(support, SUPPORT), None: ~valid}, flags

    def _notes_on_limits(self, family: Family) -> list[Flag]:
        if not family.limits.learned:
            return []
        notes = [Flag(True, family.limits_note)]
        for fit in self.fits:
            if fit.own_family and fit.own_family.limits.learned and fit.own_family.limits != family.limits:
                notes.append(Flag(True, f"the fit of {fit.target} rests on other regime limits, from its own data"))
        return notes

    @staticmethod
    def _add_family_outputs(
        family: Family, x: Mapping[str, np.ndarray], bands: dict[str, Band], widths: Mapping[str, np.ndarray]
    ) -> list[Flag]:
        """Fill in the family's outputs, from the fitted ones where they follow from those."""
        flags, any_fitted = [], bool(bands)
        for label, related in (("friction", FRICTION_OUTPUTS), ("Nu", (*HEAT_OUTPUTS, "j"))):
            names = [name for name in related if name in family.outputs]
            if not names:
                continue
            fitted = next((name for name in names if name in bands), None)
            if fitted:
                base, width = bands[fitted].value * family.divisor(fitted, x), bands[fitted].half_width
            else:
                base, width = family.output(names[0], x), widths[names[0]]
                flags.append(Flag(any_fitted, f"{label} is from the published correlation, not the fit"))
            for name in names:
                bands.setdefault(name, Band(base / family.divisor(name, x), width))
        return flags


def _rests_on_first_release(fit: Fit) -> bool:
    """Such a fit keeps the family that it was made with, so that its intervals and support stay as they were."""
    return bool(fit.own_family) and fit.document["provenance"].get("workbench") == "0.1.0"


def weakest_support(answer: Mapping[str, Any]) -> str:
    """Over all rows and all outputs, fitted or not."""
    found = {level for key in ("support", "published_support") for level in np.ravel(answer.get(key, ()))}
    return next(str(level) for level in SUPPORT[::-1] if level in found)


def blanked(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.where(rows, np.array(None if values.dtype == object else np.nan), values)


def any_of(flags: Sequence[Flag], rows: int) -> np.ndarray:
    result = np.zeros(rows, dtype=bool)
    for flag in flags:
        result |= flag.rows
    return result


def join_notes(flags: Sequence[Flag], rows: int) -> np.ndarray:
    """Each row's messages, joined once for each distinct combination."""
    texts: list[tuple[str, ...]] = [()]
    codes = np.zeros(rows, dtype=np.intp)
    for where, message, _, _ in flags:
        count = rows if where is True else np.count_nonzero(where)
        if count == rows:
            texts = [(*text, message) for text in texts]
        elif count:
            codes = 2 * codes + where
            present = np.bincount(codes) > 0
            texts = [(*texts[code // 2], message) if code % 2 else texts[code // 2] for code in np.flatnonzero(present)]
            codes = (present.cumsum() - 1)[codes]
    return np.array(["; ".join(dict.fromkeys(text)) for text in texts], dtype=object)[codes]


def distinct_notes(notes: np.ndarray) -> list[str]:
    """The clauses of a column of notes, each once."""
    clauses: list[str] = []
    for note in dict.fromkeys(notes.tolist()):
        clauses += [clause for clause in note.split("; ") if clause and clause not in clauses]
    return clauses
