"""Small made-up sheets in the shapes that engineers save. Each folder's cases.json has their right results."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = [
    pytest.param(path.parent, case, id=case["args"][1])
    for path in sorted(FOLDER.rglob("cases.json"))
    for case in json.loads(path.read_text(encoding="utf-8"))
]


def pick(value, path):
    for key in path.split("/"):
        value = len(value) if key == "#" else value[int(key) if isinstance(value, list) else key]
    return value


def check(case, folder, command):
    name, file, *words = case["args"]
    done = command(name, folder / file, *words, *(["--no-track", "--jobs", 1] if name == "fit" else []), "--json")
    if "refuses" in case:
        assert done.refused(*case["refuses"]), done
        return
    found = done.json
    for path, right in case.get("gives", {}).items():
        got = pick(found, path)
        if isinstance(right, list):
            assert sorted(got) == sorted(right), path
        else:
            assert got == (pytest.approx(right, rel=0.005) if isinstance(right, float) else right), path
    if "takes" in case:
        assert set(case["takes"]) <= set(found["inputs"]) and not set(case["leaves"]) & set(found["inputs"])
    assert all(word in done.out + done.err for word in case.get("says", []))


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    """Drawing a report for each case would take most of the time."""
    monkeypatch.setattr("workbench.api.outputs.report_files", lambda *given: {})


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_a_sheet_gives_its_right_result(folder, case, command):
    check(case, folder, command)
