from pathlib import Path

import pytest
from conftest import power_law_rows

import workbench
from workbench import InputError
from workbench.api.folders import MANIFEST, write_folder


def test_only_our_own_untouched_files_are_removed():
    out = Path("out")
    write_folder(out, {"a": b"1", "sub/b": b"2", "edited": b"3"})
    (out / "notes.txt").write_text("mine")
    (out / "edited").write_text("mine now")
    write_folder(out, {"a": b"4"})
    assert {path.name: path.read_text() for path in out.rglob("[!.]*") if path.is_file()} == {
        "a": "4",
        "notes.txt": "mine",
        "edited": "mine now",
    }


def test_a_manifest_cannot_reach_outside_its_folder():
    write_folder(Path("out"), {"a": b"1"})
    Path("precious").write_bytes(b"1")
    Path("out", MANIFEST).write_text(Path("out", MANIFEST).read_text().replace('"a"', '"../precious"'))
    write_folder(Path("out"), {})
    assert Path("precious").exists()


def test_a_users_file_of_the_same_name_stops_the_fit():
    Path("report.html").write_text("mine")
    with pytest.raises(InputError, match="report.html"):
        workbench.fit(power_law_rows(), "Nu", models="power", out=".")
    assert [path.name for path in Path().iterdir()] == ["report.html"]


def test_a_fit_is_repeated_from_its_folder(command):
    first = workbench.fit(
        power_law_rows(), "Nu", form="C*Re^a*p_d^b", bounds={"a": (0, float("inf"))}, seed=3, out="fit"
    )
    (again,) = command("run", "fit/repeat/study.toml", "--no-track", "--json").json
    assert (again["data_digest"], again["leaderboard"]) == (first.problem.digest, first.leaderboard)
