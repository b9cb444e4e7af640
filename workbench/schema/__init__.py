"""What each column means: the glossary of quantities, and `bind`, which makes a data set of a table.

`bind` takes three steps: `naming` names the columns, `roles` gives them their roles, and `geometries` finds the rows
that belong to one geometry. The steps write their decisions on a `Sheet`, and the result is a `Dataset`.
"""

from .binding import bind
from .dataset import Dataset, Variable
from .geometries import Geometries
from .glossary import quantity_named
from .naming.identify import is_flow
from .roles.named_inputs import family_inputs
from .sheet import DEFINE_HINT
from .wishes import Wishes

__all__ = [
    "DEFINE_HINT",
    "Dataset",
    "Geometries",
    "Variable",
    "Wishes",
    "bind",
    "family_inputs",
    "is_flow",
    "quantity_named",
]
