"""What the user, or a model, asks of a table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ..physics import Family
from ..runtime.space import Input


@dataclass(frozen=True)
class Wishes:
    # About the sheet
    define: Mapping[str, str] = field(default_factory=dict)  # constants such as "7mm", and names for columns
    unit: Mapping[str, str] = field(default_factory=dict)
    friction: str | None = None  # what a column called f holds
    origin: str = "measured"  # of rows that state none
    where: Mapping[str, str | float] = field(default_factory=dict)
    ignore: Sequence[str] = ()  # columns to leave unused
    leave_out: Collection[int] = ()  # rows, by their numbers in the file
    group: Sequence[str] = ()
    # For a fit
    target: str | None = None
    uncertainty: str | None = None
    inputs: Sequence[str] = ()
    form: str | None = None
    parameters: Collection[str] = ()  # names in the form that are no columns
    prior_formula: str | None = None
    prior_inputs: Sequence[Input] = ()
    family: Family | None = None
    needs: Sequence[Input] = ()  # inputs that must be there under these names and in these units
    chooses_inputs: bool = False  # where nothing above names any
    # For a prediction: the inputs and dimensions that a model accepts. Any may be absent, or have bad cells.
    accepts: Sequence[Input] = ()
    supplied: Collection[str] = ()  # those of them that the user gives apart from the table
    # For a reduction
    reads_a_rig: bool = False  # find the readings of schema/readings, in SI units
    worded: Collection[str] = ()  # names in `define` whose value may be a word, and not a column
    is_fluid_given: bool = False  # so the headers and titles need not be searched for it
    tube_side: str = ""  # which of two streams is in the tube, if the sheet does not say
    errors: Mapping[str, str] = field(default_factory=dict)  # of the instruments, such as "0.2%" or "0.1mm"
    repeats: str | None = None
