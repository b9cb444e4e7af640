"""The report's page, its equations, and the figures beside it."""

import csv
import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from browser import DESKTOP, PHONE, offline_page, overflowing, visit
from conftest import power_law_rows
from hypothesis import example, given
from hypothesis import strategies as st
from printed import of_class, parsed, printed_values, text_of, worked_point, worked_through

import workbench
from workbench.data.catalogue import CAMPAIGNS, STUDIES, shipped_names
from workbench.formula import column, parse
from workbench.physics import FAMILIES
from workbench.report import canvas, page
from workbench.report.campaign_view import CampaignView, ShownCorrelation
from workbench.runtime.program import run
from workbench.runtime.space import numeric_columns

AWKWARD = {"Re": "=1+1", "p_d": "<b>$x$", "Nu": "*/"}
LONG = "twisted tape with rectangular wings and a punched centre, laid in the lower half, sample "
PAPER = (672, 900)  # the text area of an A4 page, in pixels


def awkward_rows():
    rows = power_law_rows().rename(columns=AWKWARD)
    return rows.assign(**{LONG.replace(" ", "_"): np.repeat([LONG + 'a"b', LONG + "c*/??/"] * 3, 8)})


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    rows, folder = awkward_rows(), tmp_path_factory.mktemp("awkward") / "fit"
    inputs = [name for name in rows if name != "*/"]
    return workbench.fit(rows, "*/", inputs=inputs, models="power,symbolic", out=folder, jobs=1)


@pytest.fixture
def tab(browser):
    with offline_page(browser) as opened:
        yield opened


def read(path):
    return parsed(Path(path).read_text("utf-8"))


def assert_fits_every_width(tab, path):
    visit(tab, path).evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    for size, medium in ((DESKTOP, "screen"), (PHONE, "screen"), (PAPER, "print")):
        tab.emulate_media(media=medium)
        tab.set_viewport_size({"width": size[0], "height": size[1]})
        assert overflowing(tab) == [], (size, medium)


def assert_gives_the_models_numbers(section, model):
    """At the worked point, step by step, and then all over the stated ranges."""
    assert worked_through(section, worked_point(section)) == pytest.approx(printed_values(section), rel=1e-4, abs=1e-9)
    (fit,) = (fit for fit in model.fits if fit.target == section.get("data-target"))
    rng, points = np.random.default_rng(1), {}
    for spec in model.inputs:
        spec = next((own for own in fit.inputs if own.name == spec.name), spec)
        points[spec.name] = rng.choice(spec.levels, 300) if spec.levels else rng.uniform(spec.low, spec.high, 300)
    expected = model.predict(**points)[fit.target]
    found = worked_through(section, numeric_columns(fit.inputs, points))[-1] + np.zeros(300)
    has_value = np.isfinite(expected)
    assert has_value.sum() > 200 and found[has_value] == pytest.approx(expected[has_value], rel=5e-4)


def assert_gives_a_campaigns_correlation(section, folder):
    """As result.json has it, at both ends of its ranges."""
    assert worked_through(section, worked_point(section)) == pytest.approx(printed_values(section), rel=1e-4)
    laws = json.loads((folder / "result.json").read_text("utf-8"))["correlations"]
    (law,) = (law for law in laws if (law["name"], law["of"]) == (section.get("data-target"), section.get("data-of")))
    for end in (0, 1):
        point = {name: ends[end] for name, ends in law["ranges"].items()}
        expected = run(parse(law["formula"]).substitute("param", point).program(), {})
        assert worked_through(section, point)[-1] == pytest.approx(expected)


@pytest.mark.xdist_group("installed")
@pytest.mark.parametrize("study", [*shipped_names(STUDIES), *shipped_names(CAMPAIGNS)])
def test_a_shipped_report_can_be_worked_through_and_fits_the_page(study, tab, after_run):
    results = [result for result in after_run[1] if result["study"] == study]
    report = after_run[0] / "results" / study / "report.html"
    sections = of_class(read(report), "worked")
    assert {section.get("data-target") for section in sections} >= {result["target"] for result in results}
    for section in sections:
        if candidate := section.get("data-model"):
            assert_gives_the_models_numbers(section, workbench.load(report.parent, candidate=candidate))
        else:
            assert_gives_a_campaigns_correlation(section, report.parent)
    assert text_of(read(report)).count("(chosen)") == len(results)
    assert_fits_every_width(tab, report)


@pytest.mark.parametrize("target", ["f_darcy", "Nu"])
@pytest.mark.parametrize("name", FAMILIES)
def test_each_family_can_be_worked_through_over_its_whole_range(name, target):
    rng, family = np.random.default_rng(0), FAMILIES[name]
    x = {key: np.geomspace(low or high / 50, high, 40) for key, (low, high) in family.ranges.items()}
    rows = pd.DataFrame({key: rng.permutation(x[key]) for key in family.inputs_of(target)})
    rows[target] = workbench.load(name).predict(**rows)[target]
    result = workbench.fit(rows.dropna(), target, family=name, models="published", cv="none")
    section = of_class(parsed(page.report_files("", [result])["report.html"].decode()), "worked")[0]
    assert_gives_the_models_numbers(section, result.model)


def test_a_law_for_part_of_the_range_says_so_and_is_worked_within_it():
    result = workbench.fit(power_law_rows(noise=0), "Nu", models="power")
    expr, laws = 0.2 * column("Re") ** 0.7 * column("p_d") ** -0.3, []
    for ends in ([1000, 2000], [15000, 30000]):
        laws.append(ShownCorrelation("Nu", "inserts", expr, {"Re": ends, "p_d": [0.5, 3]}, {}, 4.5, 0.95, 1.0))
    view = CampaignView("Two laws", [], [], [], [], [], laws, [], [], [])
    report = parsed(page.campaign_page(view, [result])["report.html"].decode())
    for law, section in zip(laws, of_class(report, "worked"), strict=False):
        low, high = law.ranges["Re"]
        assert f"within ±4.5%, for Re {low} to {high}" in text_of(of_class(report, "found")[0])
        assert low <= worked_point(section)["Re"] <= high
        assert f"gives {printed_values(section)[-1]:.4g}." in text_of(section)


def test_a_recognised_header_is_explained_and_the_senders_folder_is_not_named():
    path = Path("tapes.csv").resolve()
    power_law_rows().rename(columns={"p_d": "Twist ratio"}).to_csv(path, index=False)
    result = workbench.fit(path, "Nu", models="power")
    result.notes.append(f"{result.problem.source} has a note.")
    text = text_of(parsed(page.report_files("", [result])["report.html"].decode()))
    assert "y is the twist ratio (the length of a 180°" in text
    assert "tapes.csv has a note" in text and str(path.parent) not in text


def test_refitted_equations_keep_their_own_numbers_and_sources():
    result = workbench.fit("wire-coil-friction", "f_darcy", refit="wire-coil", models="refit", cv="none")
    result.best = "refit"
    section = of_class(parsed(page.report_files("", [result])["report.html"].decode()), "worked")[0]
    assert_gives_the_models_numbers(section, result.candidate("refit"))
    cited = re.findall(r"Equation (1\.\d+):", text_of(section))
    assert sorted(cited) == sorted(f"1.{number}" for number in range(1, 12) if number != 6)  # 1.6 is misprinted


def test_the_report_is_whole_offline_and_keeps_names_as_text(awkward):
    report, folder = read(awkward.report), Path(awkward.folder)
    tags, text = {element.tag for element in report.iter()}, text_of(report)
    assert "<b>" in text and not tags & {"b", "script", "link"} and "math" in tags
    anchors = {f"#{element.get('id')}" for element in report.iter()}
    for address in {element.get("href") for element in report.iter()} - {None}:
        assert address.startswith("data:") or address in anchors or (folder / address).is_file()
    headings = ("What was found", "How far to trust it", "Where it holds", "Warnings", "Contents", "Leaderboard")
    assert sorted(headings, key=text.index) == list(headings) and "How the columns were read" in text
    assert_gives_the_models_numbers(of_class(report, "worked")[0], awkward.model)
    for name in ("parity", "left-out", "curves", "effects", "residuals"):
        assert ElementTree.parse(folder / f"figures/{name}.svg")
        assert (folder / f"figures/{name}.png").read_bytes()[1:4] == b"PNG"
    assert "'=1+1" in next(csv.reader((folder / "predictions.csv").read_text().splitlines()))


def test_long_names_fit_the_page_and_plots_can_be_read_on_a_phone(awkward, tab):
    assert_fits_every_width(tab, awkward.report)
    tab.emulate_media(media="screen")
    panels = visit(tab, awkward.report, PHONE).locator(".panels > svg:visible")
    pixels_per_point = panels.evaluate_all("all => all.map((svg) => svg.clientWidth / svg.viewBox.baseVal.width)")
    assert 8 * min(pixels_per_point) > 11  # the smallest text has 8 points
    tab.locator(".equation").last.evaluate("line => (line.style.width = '500px')")
    assert overflowing(tab)  # the check can fail


def test_no_link_blanks_the_pane_in_which_mlflow_shows_the_report(awkward, browser):
    """MLflow puts the page in a sandboxed frame, under a blob address."""
    Path("mlflow.html").write_text('<iframe sandbox="allow-scripts" width="900" height="600"></iframe>')
    with browser.new_context(offline=True) as context:
        host = visit(context.new_page(), "mlflow.html")
        show = "(frame, html) => (frame.src = URL.createObjectURL(new Blob([html], {type: 'text/html'})))"
        host.locator("iframe").evaluate(show, Path(awkward.report).read_text("utf-8"))
        pane = host.frame_locator("iframe")
        for name in ("explorer.html", "Terms"):
            pane.get_by_role("link", name=name).click()
            assert pane.locator("h1").count() == 1


def test_the_count_of_rows_inside_their_intervals_is_the_one_that_is_drawn():
    rows = power_law_rows(geometries=8, points=4)
    rows.loc[rows.p_d == rows.p_d[12], "Nu"] *= [1.0, 1.12, 0.9, 1.1]
    result = workbench.fit(rows, "Nu", models="power", keep_all=True)
    with canvas.drawing():
        figure = page.curve_figures.left_out(result)
    outside = ringed = 0
    for axes in figure.axes:
        lines = {line.get_label(): line.get_ydata() for line in axes.lines}
        low, high = np.array(axes.collections[0].get_segments())[:, :, 1].T
        outside += np.sum((lines["measured"] < low) | (lines["measured"] > high))
        ringed += len(lines.get("outside its interval", ()))
    assert outside == ringed > 0
    assert f"held {32 - outside} of the 32 rows" in page.report_files("", [result])["report.html"].decode()


def test_equations_from_the_same_paper_as_the_rows_are_not_called_a_test():
    result = workbench.fit("wire-coil-friction", "f_darcy", models="published")
    trust = text_of(of_class(parsed(page.report_files("", [result])["report.html"].decode()), "card")[1])
    assert "miss these rows" in trust and result.score_caveats[0] in trust and "left out of the fit" not in trust


def test_a_result_shows_itself_in_a_notebook():
    result = workbench.fit(awkward_rows(), "*/", inputs=["=1+1", "<b>$x$"], models="power")
    summary = parsed(result._repr_html_())
    assert "power (chosen)" in text_of(summary) and "<b>" in text_of(summary) and summary.find(".//b") is None
    assert len(repr(result)) < 100 and "power" in repr(result)
    figure = result.plot()
    assert figure._repr_png_()[1:4] == b"PNG"
    drawn = [line.get_ydata() for line in figure.axes[0].lines if line.get_linestyle() == "-"]
    assert np.array_equal(np.sort(np.concatenate(drawn)), np.sort(result.winner.left_out))


@pytest.mark.figures
def test_the_report_of_cfd_and_measured_rows_gives_their_offset_and_every_left_out_curve():
    cfd, measured = power_law_rows(noise=0), power_law_rows(geometries=3, noise=0)
    rows = pd.concat([cfd.assign(origin="cfd", Nu=1.25 * cfd["Nu"]), measured.assign(origin="measured")])
    text = text_of(read(workbench.fit(rows, "Nu", models="rescaled", out="fit").report))
    assert "48 CFD, 24 measured" in text and "0.8 times the CFD rows" in text
    assert Path("fit/figures/left-out.svg").read_text("utf-8").count("p_d = ") == 3


def small_figure(*styles):
    with canvas.drawing(*styles):
        figure, (axes,) = canvas.columns(1)
        for number in range(9):
            axes.plot([1, 2], [number, 1], label=f"a tube with a long name, {number}")
        canvas.top_legend(figure)
        assert figure.legends[0].get_window_extent().y0 > axes.get_window_extent().y1
        assert figure.bbox.padded(1).contains(*figure.legends[0].get_window_extent().max)
        return canvas.saved(figure, "figure", kinds=("svg",))["figure.svg"]


def test_figures_neither_take_nor_change_the_callers_settings_even_in_threads():
    styles = [None, "grayscale", {"font.size": 12}] * 2
    alone = [small_figure(style) for style in styles[:3]]
    with matplotlib.rc_context({"lines.linewidth": 9, "font.size": 30, "text.usetex": True}):
        before = matplotlib.rcParams.copy()
        with ThreadPoolExecutor(3) as threads:
            assert list(threads.map(small_figure, styles)) == alone * 2 and len(set(alone)) == 3
        assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_a_style_that_cannot_be_used_is_refused():
    Path("bad.mplstyle").write_text("font.size: large print")
    for style in ("bad.mplstyle", "missing.mplstyle"):
        with pytest.raises(workbench.InputError, match=style):
            small_figure(style)


@example(0.00705, 1.175, True)
@given(st.floats(1e-4, 1e5), st.floats(1.05, 1e4), st.booleans())
def test_a_logarithmic_axis_has_at_least_three_ticks(low, ratio, is_horizontal):
    ticks = canvas.log_ticks(low, low * ratio, 20 if is_horizontal else 13, is_horizontal)
    assert 3 <= len(ticks) <= canvas.MOST_TICKS and low <= ticks[0] and ticks[-1] <= low * ratio


@given(st.lists(st.text("ab ", max_size=3), min_size=2, max_size=6, unique=True), st.integers(0, len(LONG)))
def test_long_names_stay_apart_when_shortened(differences, place):
    texts = canvas.told_apart([LONG[:place] + own + LONG[place:] for own in differences], 20)
    assert len(set(texts)) == len(texts) and max(map(len, texts)) <= 20
