"""The command line and the Python interface, as a newcomer meets them."""

import inspect

import typer.main

import workbench
from workbench import cli

COMMANDS = typer.main.get_command(cli.app).commands


def test_help_lists_each_command_once_under_its_job(command):
    listing = command("--help").out.split("In a browser:")[1]
    names = [line.split()[0] for line in listing.splitlines() if line.startswith("  ") and line[2] != " "]
    assert sorted(names) == sorted(COMMANDS) and names[0] == "app"


def test_each_command_has_a_function_that_no_package_shadows():
    for name in COMMANDS.keys() - {"app"}:
        assert inspect.isfunction(getattr(workbench, "export_model" if name == "export" else name)), name


def test_no_public_function_hides_its_options():
    """Keywords that the user names are another matter: a model's inputs, a case's sections or a sheet's constants."""
    for name in workbench.__all__:
        function = getattr(workbench, name)
        if inspect.isfunction(function):
            assert function.__doc__ and "options" not in inspect.signature(function).parameters, name
