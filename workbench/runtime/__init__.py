"""Load a model file and evaluate it, with intervals and support. Needs NumPy alone."""

from typing import Any

from ..physics import WIRE_COIL
from ..physics.family import ASSUMED_PR
from .fit import Fit
from .model import Model
from .storage import MODEL_FILE, dumps, read_model

__all__ = ["MODEL_FILE", "Fit", "Model", "classify", "dumps", "read_model"]


def classify(**inputs: Any) -> dict[str, Any]:
    """A wire coil's TSP, class, critical Reynolds numbers and flow regime, from Re, p_d and e_d."""
    model = Model(WIRE_COIL.name, family=WIRE_COIL.name)
    # The class does not depend on Pr; giving one keeps the note from saying that it was assumed.
    result = model.predict_columns(inputs if "Pr" in model.reader.match(list(inputs)) else {"Pr": ASSUMED_PR, **inputs})
    keys = ("Re", "p_d", "e_d", "tsp", "tsp_class", "Re_cl", "Re_ct", "regime", "support", "note")
    return {key: result[key] for key in keys}
