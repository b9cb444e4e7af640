"""The commands that make data: `reduce`, `gci` and `synth`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from .console import cell, emit_rows, print_json, say, tell, warn
from .options import Decimal, Encoding, Ignore, Json, LeaveOut, Output, Seed, Sheet, Units, argument, flag, option

if TYPE_CHECKING:
    from ..lab import Reduction

Constants = Annotated[
    list[str] | None,
    argument("[NAME=VALUE]...", "What the sheet lacks, as in d=7mm, or its columns, as in T_wall=T2,T3."),
]
Fluid = Annotated[
    str | None, option("water, air, ethylene-glycol-30, or any of CoolProp's. Default: the sheet's, or water.", "NAME")
]
Pressure = Annotated[
    str | None, option("The fluid's pressure, as in 6bar or 5barg. Default: the sheet's, or 1atm.", "VALUE")
]
Rig = Annotated[
    str | None,
    option("friction, flux, wall, double-pipe, counterflow or parallel-flow. Default: by the sheet.", "KIND"),
]
Heat = Annotated[str | None, option("fluid, heater or mean. Default: the heat that reached the fluid.", "SOURCE")]
Wilson = Annotated[bool, flag("--wilson", "Find the tube's Nu from UA, by a Wilson plot.")]
Exponent = Annotated[float | None, option("Fix the Wilson plot's exponent of Re. Default: fit it.", "N")]
Errors = Annotated[
    list[str] | None, option("Instrument errors, such as dp=0.5%,temperatures=0.1K,d=0.05mm.", "NAME=ERROR", "--error")
]
Repeats = Annotated[str | None, option("Average the rows that share this column's value.", "COL")]


def reduce(
    data: Annotated[Path, argument("DATA", "A lab sheet: flow, pressure drop, temperatures and heat input.")],
    constants: Constants = None,
    fluid: Fluid = None,
    pressure: Pressure = None,
    rig: Rig = None,
    heat: Heat = None,
    wilson: Wilson = False,
    exponent: Exponent = None,
    plot: Annotated[
        Path | None, option("Draw the Wilson plot in this .png, .svg or .pdf file. Default: beside --output.", "FILE")
    ] = None,
    errors: Errors = None,
    repeats: Repeats = None,
    output: Output = None,
    unit: Units = None,
    ignore: Ignore = None,
    leave_out: LeaveOut = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: Json = False,
) -> None:
    """Reduce a lab sheet to Re, Pr, friction factors and Nu."""
    from ..api.reducing import reduce_sheet
    from ..runtime.rows import split_assignments

    if wilson and output and not plot:
        plot = output.with_name(f"{output.stem}-wilson.png")
    reduction = reduce_sheet(
        data,
        define=split_assignments(constants or []),
        fluid=fluid,
        pressure=pressure,
        rig=rig,
        heat=heat,
        wilson=wilson,
        exponent=exponent,
        plot=plot,
        error=errors,
        repeats=repeats,
        unit=unit,
        ignore=ignore,
        leave_out=leave_out,
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
    )
    show_reduction(reduction)
    if wilson:
        tell(f"Drew the Wilson plot in {plot}" if plot else "Note: To see the Wilson plot, add --plot wilson.png.")
    emit_rows(reduction.columns, output, as_json, data)


def show_reduction(reduction: "Reduction") -> None:
    """The notes, the uncertainty budget and the warnings, on stderr."""
    for note in reduction.notes:
        tell(f"Note: {note}")
    if reduction.budget:
        results = [name for name in ("Nu", "f_darcy", "UA") if any(entry.get(name) for entry in reduction.budget)]
        width = max(len(entry["instrument"]) for entry in reduction.budget)
        tell("Uncertainty budget: each instrument's share of the variance, as a mean over the rows")
        tell(" " * (width + 2) + "".join(f"{'u_' + name:>11}" for name in results))
        for entry in reduction.budget:
            tell(f"  {entry['instrument']:<{width}}" + "".join(f"{entry[name] or 0:>10.1f}%" for name in results))
    warn(reduction.warnings)


def gci(
    cells: Annotated[str, option("The three grids' cell counts.", "N1,N2,N3")],
    values: Annotated[str, option("The result on each grid.", "V1,V2,V3")],
    dimensions: Annotated[int, option("Of the grids. Default 3.", "N")] = 3,
    safety: Annotated[float, option("The safety factor. Default 1.25.", "X")] = 1.25,
    as_json: Json = False,
) -> None:
    """The grid convergence index of a CFD result."""
    from ..api import lab

    result = lab.gci(cells, values, dimensions=dimensions, safety=safety)
    if as_json:
        print_json(result)
    else:
        say(f"Apparent order           {cell(result['order'])}")
        say(f"Extrapolated value       {cell(result['extrapolated'], 6)}")
        say(f"GCI of the fine grid, %  {cell(result['gci_percent'], 3)}")
    warn(result["warnings"])


def synth(
    source: Annotated[str, argument("SOURCE", "A family, a family's TOML file, or one correlation.")],
    limits: Annotated[
        list[str] | None, argument("[NAME=LOW:HIGH]...", "Ranges or single values. Default: the stated range.")
    ] = None,
    rows: Annotated[int, option("How many rows. Default 200.", "N")] = 200,
    curves: Annotated[int | None, option("Arrange the rows as this many whole curves in Re.", "N")] = None,
    noise: Annotated[
        float | None, option("Standard deviation, in percent. Default: the stated deviation.", "X")
    ] = None,
    seed: Seed = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Sample synthetic rows from a published correlation."""
    from ..api.lab import synthetic_columns

    columns = synthetic_columns(source, limits, rows=rows, curves=curves, noise=noise, seed=seed or 0)
    emit_rows(columns, output, as_json)


COMMANDS = (reduce, gci, synth)
