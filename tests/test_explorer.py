"""The explorer, in a real browser with no network."""

import json
import re
from pathlib import Path

import pytest
from browser import DESKTOP, PHONE, offline_page, overflowing, settle, visit
from conftest import curated, power_law_rows
from exported import MODELS, fitted, late_rig, model_named

import workbench

pytestmark = pytest.mark.xdist_group("exports")
COIL = "blend with learned limits"
OF_EACH_KIND = ("wire-coil", "hostile gp", "signed", "friction with Nu")  # the others are drawn by `make test-large`
CUT_OFF_TEXTS = """[...document.querySelectorAll("#chart text, #map text, #value, #interval, #verdict strong")]
  .filter((text) => {
    const [own, frame] = [text, text.closest("#chart, #map, #pinned")].map((node) => node.getBoundingClientRect());
    return own.left < frame.left - 3 || own.right > frame.right + 1;
  })
  .map((text) => text.textContent)"""


@pytest.fixture
def explore(browser):
    with offline_page(browser) as page:
        yield lambda model, *place: visit(page, workbench.export_model(model, "html", "model.html"), *place)


def text(page, selector):
    settle(page)
    return page.locator(selector).first.text_content()


def count(page, selector):
    settle(page)
    return page.locator(selector).count()


def numbers(page, selector):
    return [float(word) for word in re.findall(r"(?<= )-?[\d.]+(?:e-?\d+)?(?= |$)", text(page, selector))]


def box(page, name):
    return page.locator(f"input[name={name}]")


def enter(page, **texts):
    for name, typed in texts.items():
        box(page, name).fill(str(typed))
    settle(page)


def click_at(page, selector, across, down=0.5):
    size = page.locator(selector).first.bounding_box()
    page.locator(selector).first.click(position={"x": across * size["width"], "y": down * size["height"]})


def show_output(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def assert_shows_prediction(page, model, output):
    """For the inputs that the boxes show."""
    settle(page)
    expected = model.predict(**{spec.name: float(box(page, spec.name).input_value()) for spec in model.inputs})
    assert numbers(page, "#value") == pytest.approx([expected[output]], rel=6e-4)
    limits = [expected[f"{output}_low"], expected[f"{output}_high"]]
    assert numbers(page, "#interval") == pytest.approx(limits, rel=6e-3)
    return expected


def test_the_page_holds_the_rows_also_as_the_outputs_that_follow_from_them():
    page = workbench.export_model(model_named(COIL), "html", "model.html").read_text("utf-8")
    facts = json.loads(re.search(r"const FACTS = (.*);\n", page)[1])
    measured = {output["name"]: output["measured"] for output in facts["outputs"]}
    assert measured["f_fanning"] == pytest.approx(list(late_rig().f_darcy / 4), rel=1e-5)
    assert measured["f_ratio"][0] == pytest.approx(late_rig().f_darcy[0] / (64 / 100), rel=1e-3)
    assert measured["Nu"] == measured["tef"] == []


def test_users_text_cannot_end_a_script():
    page = workbench.export_model(model_named("hostile gp"), "html", "model.html").read_text("utf-8")
    assert page.count("</script") == page.count("<script") == 2 and "<b>" not in page


@pytest.mark.parametrize(
    "name", [name if name in OF_EACH_KIND else pytest.param(name, marks=pytest.mark.large) for name in MODELS]
)
def test_every_model_draws_on_a_desktop_and_a_phone(explore, name):
    model = model_named(name)
    for size in (DESKTOP, PHONE):
        page = explore(model, size)
        if size == PHONE and len(model.outputs) > 1:
            page.locator("#outputs button").last.click()
        assert count(page, "#chart .curve") and count(page, "#chart .band") and not count(page, "b")
        assert overflowing(page) == [] and page.evaluate(CUT_OFF_TEXTS) == []


def test_the_controls_give_what_predict_gives_and_warn_of_extrapolation(explore):
    model = model_named(COIL)
    page = explore(model)
    expected = assert_shows_prediction(page, model, "f_darcy")
    assert "Among the fitted data" in text(page, "#verdict") and count(page, "#chart .row:not(.other)") == 25
    assert expected["regime"] in text(page, "#tags") and count(page, "#chart rect.transition") == 1
    assert "Not validated" in text(page, "#cautions")
    click_at(page, "input[aria-label=p_d]", 0.7)
    assert assert_shows_prediction(page, model, "f_darcy")["p_d"] > 1.2
    assert "No real data near" in text(page, "#verdict") and count(page, "#chart .row:not(.other)") == 0
    enter(page, Re=50000)
    assert_shows_prediction(page, model, "f_darcy")
    assert "Extrapolation" in text(page, "#verdict") and "Re is outside" in text(page, "#verdict")
    enter(page, Re=-5)
    assert "No value" in text(page, "#verdict") and numbers(page, "#value") == []
    click_at(page, "#chart", 0.3)
    show_output(page, "Nu")
    assert assert_shows_prediction(page, model, "Nu")["regime"] == "laminar"
    assert "From a correlation" in text(page, "#verdict")
    show_output(page, "R3")
    assert_shows_prediction(page, model, "R3")
    assert "pumping power" in text(page, "#meaning")
    assert model.baseline in text(page, "#notes") and model.plain_tube.description in text(page, "#notes")


def test_back_a_reload_and_a_link_show_the_same_answer(explore):
    model = model_named("wire-coil")
    page = explore(model)
    page.click("#keep")
    show_output(page, "Nu")
    enter(page, Re=2000, p_d=1.2, e_d=0.2)
    link, kept = page.url, text(page, "#kept")
    Path("other.html").write_text("<p>Another page</p>")
    page.goto(Path("other.html").resolve().as_uri())
    for come_back in (page.go_back, page.reload, lambda: explore(model, DESKTOP, link[link.index("#") :])):
        come_back()
        expected = assert_shows_prediction(page, model, "Nu")
        assert (expected["Re"], expected["p_d"], expected["e_d"]) == (2000, 1.2, 0.2) and text(page, "#kept") == kept
    explore(model, DESKTOP, "#Re=fast&.output=nothing&.against=nothing")
    assert "Re needs a number" in text(page, "#verdict") and numbers(page, "#value") == []


def test_numbers_are_read_as_people_type_them(explore):
    model = model_named("wire-coil")
    page = explore(model, DESKTOP, "#p_d=1&e_d=0.1&.output=Nu")
    for Re, Pr in (("1500", "6,5"), ("1,500", "6,500"), ("1 500", "6.5"), ("1.500,0", " 65e-1")):
        enter(page, Re=Re, Pr=Pr)
        expected = model.predict(Re=1500, Pr=6.5, p_d=1, e_d=0.1)["Nu"]
        assert numbers(page, "#value") == pytest.approx([expected], rel=6e-4), (Re, Pr)
    for typed in ("6,5,1", "6 5", "six", ""):
        enter(page, Pr=typed)
        assert "Pr needs a number" in text(page, "#verdict") and box(page, "Pr").input_value() == typed
    enter(page, Re=1500, Pr=6)
    box(page, "e_d").press("ArrowUp")
    assert 0.1 < assert_shows_prediction(page, model, "Nu")["e_d"] < 0.11


def test_a_tested_geometry_sets_the_swept_input_too(explore):
    rows = curated("corrugated-risers")
    model = fitted("corrugated-risers", "f_darcy", "power")
    page = explore(model)
    for label, own in rows.groupby("configuration"):
        page.get_by_label("Tested geometry").select_option(label)
        profile = page.get_by_label("profile").input_value()
        expected = model.predict(e=f"{own.e.iloc[0]}mm", p=f"{own.p.iloc[0]}mm", profile=profile)["f_darcy"]
        assert numbers(page, "#value") == pytest.approx([expected], rel=6e-4)


def test_each_output_has_the_support_of_its_own_fit(explore):
    """Friction was measured at Re = 3000, and Nu only up to 2000."""
    page = explore(model_named("friction with Nu"), DESKTOP, "#Re=3000&p_d=1.5&e_d=0.1&.output=f_darcy")
    assert text(page, "#verdict").startswith("Among the fitted data") and "outside" not in text(page, "#verdict")
    for output in ("Nu", "tef"):
        show_output(page, output)
        assert "Among" not in text(page, "#verdict") and "Re is outside" in text(page, "#verdict")


def test_the_page_gives_the_warnings_of_the_fit(explore):
    result = workbench.fit(power_law_rows(geometries=3), "Nu", models="power")
    page = explore(result.model)
    assert result.warnings and all(warning in page.inner_text("#cautions") for warning in result.warnings)


def test_a_published_family_shows_the_measurements_and_explains_its_inputs(explore):
    page = explore(model_named("wire-coil"))
    assert count(page, "#chart .row") == len(curated("wire-coil-friction")) and "García" in text(page, "#about")
    show_output(page, "Nu")
    assert count(page, "#chart .row") == len(curated("wire-coil-nusselt"))
    assert "180°" in explore(model_named("twisted-tape")).inner_text("#controls")


def test_a_click_on_the_map_chooses_a_coil_of_that_class_and_a_drag_stays_on_it(explore):
    model = model_named("wire-coil")
    page = explore(model, (1280, 1200))
    for name in ("low", "intermediate", "high"):
        page.locator("#map").get_by_text(name).click(force=True)
        assert assert_shows_prediction(page, model, "f_darcy")["tsp_class"] == name and name in text(page, "#tags")
    frame = page.locator("#map .frame").bounding_box()
    page.mouse.move(frame["x"] + frame["width"] - 3, frame["y"] + 40)
    page.mouse.down()
    wires = set()
    for step in range(6):
        page.mouse.move(frame["x"] + frame["width"] - 3, frame["y"] + 41 + step)
        settle(page)
        wires.add(box(page, "e_d").input_value())
    assert len(wires) == 1


def test_kept_curves_hold_their_look_show_their_values_and_go_one_by_one(explore):
    model = model_named("power")
    page = explore(model)
    pitches = (0.5, 0.8, 1, 1.5, 2, 2.5, 3)
    for p_d in pitches:
        enter(page, p_d=p_d)
        page.dblclick("#keep", force=True)
    lines = page.locator("#kept li:visible")
    assert "Remove a kept curve" in text(page, "#keep-reason")
    assert lines.locator(".label").all_inner_texts() == [f"{i}: p_d = {p_d}" for i, p_d in enumerate(pitches[:6], 1)]
    lines.first.get_by_role("button").dblclick()
    enter(page, Re=1000)
    assert lines.count() == 5 and not count(page, "#chart .kept1") and count(page, "#chart .kept2")
    assert lines.first.locator(".label").inner_text() == "2: p_d = 0.8"
    expected = model.predict(Re=1000, p_d=0.8)["Nu"]
    assert numbers(page, "#kept li:visible .reading") == pytest.approx([expected], rel=6e-4)
    page.get_by_label("Plot against").select_option("p_d")
    assert text(page, "#chart .axis-title") == "p_d" and count(page, "#chart .row:not(.other)") == 6


def test_cfd_rows_do_not_pass_for_measured_ones(explore):
    rows = power_law_rows().assign(origin=["measured"] * 32 + ["cfd"] * 16)
    page = explore(fitted(rows, "Nu", "power"))
    assert (count(page, "#chart .row"), count(page, "#chart .hollow")) == (48, 16) and "CFD" in text(page, "#legend")


def test_a_narrow_interval_gets_the_digits_that_it_needs(explore):
    rows = power_law_rows().assign(T_out=lambda rows: 300 * rows.Nu**0.001)
    page = explore(fitted(rows, "T_out", "power", inputs=["Re", "p_d"]))
    (value,), (low, high) = numbers(page, "#value"), numbers(page, "#interval")
    assert low < value < high < low + 0.1


def test_on_a_phone_the_chart_the_focus_and_the_reason_stay_in_sight(explore):
    page = explore(model_named("wire-coil"), PHONE)
    enter(page, p_d=0.1, e_d=0.2)
    reason = page.locator("#verdict > span")
    assert (
        "pitch p_d must exceed" in reason.inner_text()
        and reason.evaluate("own => own.scrollHeight - own.clientHeight") < 3
    )
    page.focus("#keep")
    for _ in range(count(page, "#controls input") + len(model_named("wire-coil").outputs) + 2):
        page.keyboard.press("Shift+Tab")
        settle(page)
        if page.locator("#controls :focus").count():
            pinned = page.locator("#pinned").bounding_box()
            assert 0 <= pinned["y"] < pinned["y"] + pinned["height"] <= page.locator(":focus").bounding_box()["y"]
    assert page.locator("#controls :focus").count()
