"""The app as its user meets it: the real command, its worker, and a browser. The tests share one folder, in order."""

import json
import runpy
import shlex
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager

import pandas as pd
import psutil
import pytest
from app_client import Client
from conftest import RIGS, ROOT, WORKBENCH, clean_environment, execute, power_law_rows
from playwright.sync_api import expect

import workbench
from workbench.api import campaign_files

pytestmark = pytest.mark.xdist_group("app")
PATIENCE = 120  # seconds, on a loaded machine
expect.set_options(timeout=1000 * PATIENCE)


class App(Client):
    def __init__(self, root, **variables):
        """It starts in another working folder than its own."""
        words = [*WORKBENCH, "app", str(root), "--port", "0", "--no-browser", "--json"]
        self.process = psutil.Popen(words, cwd=root.parent, env=clean_environment(**variables), stdout=subprocess.PIPE)
        super().__init__(root, int(json.loads(self.process.stdout.readline())["url"].rpartition(":")[2]))

    def wait_for(self, result, is_reached):
        deadline = time.monotonic() + PATIENCE
        while not is_reached(json.loads(self.get(f"{result}/progress").content)):
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def run(self, name, rows, **keys):
        """Start a fit with keys that the page does not offer, and give the address of its results."""
        sheet = self.new_sheet(f"{name}.csv", rows.to_csv(index=False))
        with self.study_file(sheet).open("a") as file:
            file.writelines(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
        return self.post(f"{sheet}/run").headers["location"]


@contextmanager
def running(root, **variables):
    app = App(root, **variables)
    try:
        yield app
    finally:
        if app.process.poll() is None:
            app.process.terminate()
        app.process.wait()
        app.process.stdout.close()


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with running(tmp_path_factory.mktemp("elsewhere") / "my work") as started:
        yield started


@pytest.fixture(scope="module")
def first_fit(app):
    result = app.run("first", power_law_rows(), models=["power"])
    app.wait_for(result, lambda job: not job["is_active"])
    return result


@pytest.fixture
def page(browser, app):
    """It fails a test whose pages have an error in a script, break the content policy or ask another host."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(1000 * PATIENCE)
    faults = []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    context.on("request", lambda sent: sent.url.startswith((app.url, "data:", "blob:")) or faults.append(sent.url))
    yield context.new_page()
    context.close()
    assert not faults


def fits_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": 1280, "height": 900})
    return width <= 390


def drop(page, name, text):
    script = (
        "([name, text]) => { const sent = new DataTransfer(); sent.items.add(new File([text], name)); return sent }"
    )
    page.dispatch_event("body", "drop", {"dataTransfer": page.evaluate_handle(script, [name, text])})


def misleading_sheet():
    """The made-up tapes with no bore or length, a wrong unit, swapped headers and a nameless wall. TT5 is left out."""
    rows = pd.read_csv(RIGS / "tape-campaign.csv", header=3, skiprows=[5])
    rows = rows[rows.Tube.isin(["Plain", "TT1", "TT3", "TT7", "TT9"])]
    names = {"Tube": "Tube", "Twist ratio": "Twist ratio", "Tape thickness": "Tape thickness (mm)"}
    names |= {"Mass flow": "Flow (kg/s)", "Pressure drop": "dp (kPa)", "T_in": "T_out (°C)", "T_out": "T_in (°C)"}
    names |= {"Tw2": "K2", "Tw4": "K4", "Voltage": "Voltage (V)", "Current": "Current (A)"}
    return rows[list(names)].rename(columns=names).to_csv(index=False)


def test_it_listens_on_loopback_alone(app):
    listening = [line.laddr for line in app.process.net_connections() if line.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", app.port)]


def test_a_taken_port_is_refused_with_its_cure(app, command):
    assert command("app", "--port", app.port, "--no-browser").refused(str(app.port), "--port")


def test_a_raw_sheet_that_is_read_wrongly_becomes_a_prediction_and_an_export(app, page, command, monkeypatch, tmp_path):
    page.goto(app.url)
    assert fits_a_phone(page)
    drop(page, "tapes.csv", misleading_sheet())
    expect(page.get_by_role("img", name="dp (kPa) against Flow (kg/s)")).to_be_visible()

    page.get_by_label("Inner diameter", exact=True).fill("16")
    page.get_by_label("Length", exact=True).fill("1,5 m")
    page.get_by_role("button", name="Run the campaign").click()
    expect(page.get_by_text("Add the unit, as in 16 mm.")).to_be_visible()
    expect(page.get_by_label("Inner diameter", exact=True)).to_be_focused()
    page.keyboard.press("End")
    page.keyboard.type(" mm\t")
    page.get_by_label("Meaning of T_out").select_option(label="Inlet temperature")
    page.get_by_label("Meaning of T_in").select_option(label="Outlet temperature")
    for header in ("K2", "K4"):
        page.get_by_label(f"Meaning of {header}").select_option(label="Wall's temperature")
    page.get_by_label("Use row 12", exact=True).uncheck()
    page.get_by_label("Unit of dp").fill("Pa")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Put row 12 back")).to_be_visible()
    expect(page.locator("main")).not_to_have_attribute("aria-busy", "true")
    expect(page.get_by_label("Unit of dp")).to_be_focused()
    expect(page.locator("#findings")).to_contain_text("39 rows of 4 inserts, and the plain tube “Plain”")
    assert fits_a_phone(page)
    shown_command = page.locator("pre").first.inner_text()

    page.get_by_role("button", name="Run the campaign").click()
    expect(page.locator("progress")).to_be_visible()
    page.reload()
    expect(page.frame_locator("iframe").get_by_text("What was found").first).to_be_visible()

    truth = pd.read_csv(RIGS / "tape-campaign-truth.csv")
    tape = pd.read_csv(RIGS / "tape-campaign.csv", header=3, skiprows=[5]).query("Tube == 'TT5'").iloc[0]
    true = truth[truth.tube == "TT5"].iloc[4]
    point = {"Re": true.Re, "Pr": true.Pr, "twist_ratio": tape["Twist ratio"]}
    point["thickness_ratio"] = tape["Tape thickness"] / 16
    page.get_by_role("link", name="Predict", exact=True).click()
    for name, value in point.items():
        page.locator(f"[name={name}]").fill(str(value))
    page.keyboard.press("Enter")
    page.wait_for_url("**#answer")
    R3, Nu = (float(page.locator(f"#value-{name}").inner_text()) for name in ("R3", "Nu"))
    assert pytest.approx(true.R3, rel=0.06) == R3 and fits_a_phone(page)

    page.get_by_role("link", name="Download", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download Python", exact=True).click()
    download.value.save_as(tmp_path / "exported.py")
    assert runpy.run_path(tmp_path / "exported.py")["predict"](**point)["Nu"] == pytest.approx(Nu, rel=1e-3)
    assert fits_a_phone(page) and page.get_by_role("link", name="as PDF").count() >= 5

    monkeypatch.chdir(app.root)
    monkeypatch.setattr(campaign_files, "journal_files", lambda *_: {})  # drawing takes half of the time
    by_command = command(*shlex.split(shown_command)[1:], "--no-track", "--jobs", "1", "--out", tmp_path / "again")
    assert by_command.status == 0, by_command.err
    ours, theirs = (workbench.load(folder).predict(**point) for folder in ("results/tapes-run1", tmp_path / "again"))
    for name in ("Nu", "Nu_low", "f_darcy", "R3", "R3_high"):
        assert ours[name] == pytest.approx(theirs[name], rel=1e-6)


def test_the_study_file_repeats_a_fit_from_any_folder(app, first_fit, tmp_path):
    (again,), _ = workbench.run(app.root / "studies" / "first.toml")
    ours = json.loads(app.get(f"{first_fit}/files/result.json").content)
    assert again.parameters == ours["parameters"] and again.cv_mape == ours["cv_mape"]
    assert [path.name for path in app.root.parent.iterdir()] == ["my work"]


def test_the_explorer_keeps_its_point_through_a_reload(app, first_fit, page):
    page.goto(f"{app.url}{first_fit}/explorer")
    box = page.frame_locator("iframe").get_by_role("textbox").first
    box.fill("7777")
    box.press("Enter")
    page.wait_for_url("**7777**")
    page.reload()
    expect(box).to_have_value("7777")


def test_stepping_through_a_menu_by_keyboard_saves_only_where_it_stops(app, page):
    sheet = app.new_sheet("keys.csv", power_law_rows().to_csv(index=False))
    page.goto(app.url + sheet)
    page.get_by_label("Role of p_d").focus()
    for key in ("ArrowUp", "End", "Tab"):  # the first makes it the column to predict
        page.keyboard.press(key)
    expect(page.locator("#findings")).to_contain_text("Nu from Re.")
    expect(page.get_by_label("Meaning of Nu")).to_be_focused()
    assert app.choices(sheet)["ignore"] == ["p_d"]


def test_a_file_past_the_limit_is_refused_in_the_browser(app, page):
    page.goto(app.url)
    page.evaluate(
        """() => { const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new ArrayBuffer(21e6)], "film.csv"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true })) }"""
    )
    expect(page.get_by_text("film.csv is larger than the limit of 20 MB")).to_be_visible()


def test_two_runs_are_compared_scored_and_one_is_named(app, first_fit, page):
    second = app.run("second", power_law_rows(seed=1), models=["power"])
    app.wait_for(second, lambda job: not job["is_active"])
    page.goto(f"{app.url}/runs/")
    for name in ("first-run1", "second-run1"):
        page.get_by_label(f"Compare {name}").check()
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("#comparison")).to_contain_text("different rows")
    assert fits_a_phone(page)

    page.get_by_role("link", name="Score both").click()
    rows = power_law_rows(seed=2)
    drop(page, "third.csv", rows.assign(Nu=1.2 * rows.Nu).to_csv(index=False))
    expect(page.locator("#scores tbody tr")).to_have_count(2)
    offset = page.locator("#scores tbody td").nth(1).inner_text().split()[0]
    assert float(offset) == pytest.approx(1.2, abs=0.02) and fits_a_phone(page)

    page.goto(f"{app.url}/runs/")
    page.get_by_label("Run", exact=True).select_option(label="first-run1")
    page.get_by_label("Name", exact=True).fill("nusselt")
    page.keyboard.press("Enter")
    expect(page.get_by_text("models:/nusselt@champion")).to_be_visible()
    champion, first = workbench.load("models:/nusselt@champion", folder=app.root), app.root / "results" / "first-run1"
    assert champion.predict(Re=5000, p_d=1) == workbench.load(first).predict(Re=5000, p_d=1)


@pytest.fixture
def unpacked_wheel(tmp_path):
    """With a mark in one file, to show that an app runs from it."""
    site = tmp_path / "site"
    assert execute(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", site, cwd=ROOT).status == 0
    zipfile.ZipFile(next(site.glob("*.whl"))).extractall(site)
    with (site / "workbench" / "app" / "static" / "app.js").open("a") as script:
        script.write("// from the wheel")
    return site


def is_at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_cancelling_and_killing_lose_nothing_and_the_wheel_takes_the_folder_up(app, first_fit, page, unpacked_wheel):
    """It ends the shared app, so it comes after the others that use it."""

    def work():
        files = (path for kind in ("sheets", "studies", "results") for path in (app.root / kind).rglob("*"))
        return {path: path.read_bytes() for path in files if path.is_file()}

    def is_fitting(job):
        return job["step"].startswith("Fitting")

    cancelled = app.run("long", power_law_rows(), thorough=True)
    before = work()
    app.wait_for(cancelled, is_fitting)
    page.goto(app.url + cancelled)
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The run was cancelled")).to_be_visible()

    killed = app.post("/sheets/long/run").headers["location"]
    app.wait_for(killed, is_fitting)
    queued = app.post("/sheets/first/run").headers["location"]
    app.post(f"{queued}/cancel")
    helpers = app.process.children(recursive=True)
    app.process.kill()
    deadline = time.monotonic() + PATIENCE
    while any(map(is_at_work, helpers)):
        assert time.monotonic() < deadline
        time.sleep(0.1)

    assert work() == before
    with running(app.root, PYTHONPATH=str(unpacked_wheel)) as again:
        assert again.get("/").text.count("a fit was interrupted") == 1 and "first" in again.get("/").text
        assert again.get("/static/app.js").content.endswith(b"// from the wheel")
        example = again.post("/sheets/", example="made-up-coils").headers["location"]
        assert "the plain tube “Plain”" in again.get(example).text
