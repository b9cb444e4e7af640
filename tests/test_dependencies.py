"""What pyproject.toml asks for. `make test-platforms` also resolves it against the package index."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import grimp
import pytest
from conftest import ROOT
from packaging.requirements import Requirement

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = [Requirement(text) for text in PROJECT["dependencies"]]


@pytest.mark.parametrize(
    ("platform", "machine", "has_operon"),
    [("darwin", "arm64", False), ("darwin", "x86_64", False), ("win32", "AMD64", True), ("linux", "aarch64", False)],
)
def test_each_platform_gets_one_xgboost_and_operon_only_where_it_surely_installs(platform, machine, has_operon):
    environment = {"sys_platform": platform, "platform_machine": machine, "python_version": "3.12"}
    names = [entry.name for entry in REQUIRED if entry.marker is None or entry.marker.evaluate(environment)]
    assert sum(name.startswith("xgboost") for name in names) == 1
    assert ("pyoperon" in names) == has_operon


def test_every_library_that_the_source_imports_is_declared():
    def normal(name):
        return re.sub(r"[-_.]+", "-", name).lower()

    graph = grimp.build_graph("workbench", include_external_packages=True, cache_dir=None)
    libraries = {name for name in graph.modules if not name.startswith("workbench")} - set(sys.stdlib_module_names)
    declared, providers = {normal(entry.name) for entry in REQUIRED}, packages_distributions()
    assert not [name for name in libraries if not declared & set(map(normal, providers.get(name, [])))]
