"""What the app turns away. Every request goes to the test's own server, on loopback."""

import io
import shutil
import socket
import zipfile
from pathlib import Path

import pytest
from app_client import app_in_a_thread
from conftest import ROOT, power_law_rows
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench import InputError
from workbench.api import command_text
from workbench.api.command_text import as_words, command_line, fit_in_flags
from workbench.app.folder import Folder, safe_stem
from workbench.app.guards import MAX_UPLOAD_BYTES
from workbench.runtime import dumps

SHEET = power_law_rows().to_csv(index=False)
PRIVATE = "Re,p_d,private_column\n1,2,3\n4,5,6\n7,8,9\n"


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    """With a sheet and results inside its folder, and the same beside it."""
    top = tmp_path_factory.mktemp("guards")
    (top / "private.csv").write_text(PRIVATE)
    model = dumps(workbench.fit(power_law_rows(), "Nu", models="power", cv="none").model)
    for results in (top / "elsewhere", top / "project" / "results" / "mine"):
        results.mkdir(parents=True)
        (results / "model.json").write_text(model)
    with app_in_a_thread(top / "project") as client:
        client.new_sheet("rows.csv", SHEET)
        yield client


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("path", ["/", "/sheets/rows", "/static/app.js", "/results/mine/files/model.json"])
def test_only_this_machines_names_are_answered(app, path):
    for host in (f"127.0.0.1:{app.port}", f"localhost:{app.port}"):
        assert app.send("GET", path, headers={"Host": host}).status == 200
    for host in (f"other.test:{app.port}", f"localhost.other.test:{app.port}", "127.0.0.1", "127.0.0.1:1", ""):
        assert app.send("GET", path, headers={"Host": host}).status == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "document"},
    ],
)
def test_another_sites_requests_change_and_read_nothing(app, headers):
    before = files_in(app.root)
    assert app.post("/sheets/", headers, cells=SHEET).status == 403
    assert app.post("/sheets/rows", headers, field="robust", value="yes").status == 403
    assert app.post("/sheets/rows/run", headers).status == 403
    assert app.send("GET", "/sheets/rows", headers=headers).status == 403
    assert files_in(app.root) == before


def test_a_link_may_lead_to_the_first_page_but_no_site_may_frame_it(app):
    followed = app.send("GET", "/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert followed.status == 200 and "frame-ancestors 'self'" in followed.headers["content-security-policy"]
    assert app.send("GET", "/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}).status == 403


@pytest.mark.parametrize(
    "header, status", [(f"Content-Length: {2 * MAX_UPLOAD_BYTES}", b"413"), ("Transfer-Encoding: chunked", b"411")]
)
def test_a_large_upload_is_refused_before_any_of_it_is_sent(app, header, status):
    with socket.create_connection(("127.0.0.1", app.port), timeout=30) as line:
        line.sendall(f"POST /sheets/ HTTP/1.1\r\nHost: 127.0.0.1:{app.port}\r\n{header}\r\n\r\n".encode())
        assert line.recv(1000).split()[1] == status


def test_a_file_just_past_the_limit_is_not_kept(app):
    before = files_in(app.root)
    answer = app.upload("large.csv", b"1" * (MAX_UPLOAD_BYTES + 1))
    assert answer.status == 400 and "limit of 20 MB" in answer.text and files_in(app.root) == before


def test_an_upload_with_a_taken_name_overwrites_nothing(app):
    before, other = files_in(app.root), power_law_rows(seed=1).to_csv(index=False)
    sheet = app.new_sheet("rows.csv", other)
    assert sheet != "/sheets/rows" and before.items() <= files_in(app.root).items()
    assert (app.root / "studies" / app.choices(sheet)["data"]).read_bytes() == other.encode()


@pytest.mark.parametrize(
    "name", ["../../private.csv", "..\\..\\private.csv", "{top}/private.csv", "..", "a.toml", "NUL"]
)
def test_an_uploads_name_cannot_choose_its_place(app, name):
    before = files_in(app.root.parent)
    app.new_sheet(name.format(top=app.root.parent), SHEET)
    after = files_in(app.root.parent)
    new = sorted(after.keys() - before.keys())
    assert before.items() <= after.items()
    assert [path.parent for path in new] == [app.root / "sheets", app.root / "studies"] and new[0].suffix != ".toml"


@given(st.text())
def test_any_name_becomes_one_plain_part_of_a_path(text):
    stem = safe_stem(text)
    assert Path(stem).parts == (stem,) and not set(stem) & set('/\\:*?"<>|. \0') and not stem.startswith("-")
    assert len(stem.encode()) <= 220


@pytest.mark.parametrize(
    "path",
    [
        "/results/mine/files/../../../private.csv",
        "/results/mine/files/..%2F..%2F..%2Fprivate.csv",
        "/results/mine/files/{top}/private.csv",
        "/results/..%2F..%2Felsewhere/files/model.json",
        "/results/%2E%2E/files/sheets/rows.csv",
        "/results/..%5C..%5Celsewhere/predict",
        "/results/%00/predict",
        "/sheets/..%2F..%2Fprivate",
        "/static/../server.py",
        "/inserts/..%2Felsewhere/explorer.html",
        "/inserts/results/explorer.html",
        "/score/?model=../../elsewhere&sheet=rows",
        "/score/?model={top}/elsewhere&sheet=rows",
    ],
)
def test_no_address_leads_out_of_the_folder(app, path):
    assert app.get(path.format(top=app.root.parent)).status == 404


def test_no_field_takes_a_path(app):
    private, before = str(app.root.parent / "private.csv"), files_in(app.root)
    for source in ("loose", "example"):
        for value in (private, "../private.csv"):
            assert app.post("/sheets/", **{source: value}).status == 400
    for field in ("data", "family", "prior", "refit", "style", "out", "scheduler"):
        assert app.change("/sheets/rows", field, private).status == 400
    assert files_in(app.root) == before


@pytest.mark.parametrize(
    "lines",
    [
        'data = "../../private.csv"',
        'data = "../private"',
        'data = "../sheets/rows.csv"\nfamily = "../../family.toml"',
        'data = "../sheets/rows.csv"\nprior = "../elsewhere"',
    ],
)
def test_a_study_file_that_points_outside_is_neither_shown_nor_run(app, lines):
    (app.root / "studies" / "by-hand.toml").write_text(f'{lines}\ntarget = "Re"\n')
    for answer in (app.get("/sheets/by-hand"), app.post("/sheets/by-hand/run")):
        assert answer.status == 404 and "outside the folder" in answer.text and "private_column" not in answer.text


def test_a_family_file_in_the_folder_is_named_from_the_study(app):
    shutil.copy(ROOT / "experiments" / "families" / "strip-fin.toml", app.root / "fins.toml")
    folder = Folder(app.root)
    folder.check_choices({"data": "../sheets/rows.csv", "family": "../fins.toml"})
    with pytest.raises(InputError, match=r"as in \.\./fins\.toml"):
        folder.check_choices({"data": "../sheets/rows.csv", "family": "fins.toml"})


def test_a_study_file_with_an_odd_name_leaves_the_first_page_standing(app):
    (app.root / "studies" / "run 12:30.toml").write_text('data = "../sheets/rows.csv"\n')
    assert app.get("/").status == 200


def test_a_shown_command_keeps_users_text_as_text(monkeypatch):
    assert as_words({"define": {"-dp/dx": 3}, "target": "f"}) == ["--target", "f", "--", "-dp/dx=3"]
    monkeypatch.setattr(command_text, "IS_WINDOWS", True)
    assert command_line("fit", "a.csv", "C*Re^a", "A&B") == 'workbench fit a.csv "C*Re^a" "A&B"'
    assert not fit_in_flags({"plain": "%PATH%"}) and fit_in_flags({"error": {"dp": "1%"}})


def test_links_that_lead_outside_are_not_followed(app):
    top = app.root.parent
    try:
        (app.root / "linked.csv").symlink_to(top / "private.csv")
    except OSError:
        pytest.skip("this user may not make links")
    (app.root / "results" / "mine" / "linked.csv").symlink_to(top / "private.csv")
    (app.root / "results" / "linked").symlink_to(top / "elsewhere")
    (app.root / "sheets" / "next.csv").symlink_to(top / "not-yet.csv")

    assert "linked" not in app.get("/").text and app.post("/sheets/", loose="linked.csv").status == 400
    assert app.get("/results/mine/files/linked.csv").status == app.get("/results/linked/predict").status == 404
    assert zipfile.ZipFile(io.BytesIO(app.get("/results/mine/all.zip").content)).namelist() == ["mine/model.json"]
    app.new_sheet("next.csv", SHEET)
    assert not (top / "not-yet.csv").exists()


def test_a_users_text_stays_text(app):
    markup = '<img src=x onerror="alert(1)">'
    rows = power_law_rows().rename(columns={"p_d": markup})
    rows["tube"] = [f"<script>{value:.2f}</script>" for value in rows[markup]]
    sheet = app.new_sheet("<b>.csv", rows.to_csv(index=False))
    for answer in (app.get(sheet), app.change(sheet, f"unit:{markup}", markup), app.change(sheet, "form", markup)):
        assert markup in answer.text and b"<img" not in answer.content and b"<script>" not in answer.content
