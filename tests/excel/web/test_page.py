"""Chromium driving the page on the real server."""

import json
import re

import openpyxl
import pytest
from docx import Document
from playwright.sync_api import expect
from pptx import Presentation

from allsubsets import analyze
from allsubsets.examples import restaurant
from allsubsets_excel.web.app import Workshop
from tests.excel.web.driving import (
    assert_accessible,
    assert_shares,
    choose,
    download,
    enter,
    paste,
    pick,
    press,
    run,
    settle,
    setup_of,
)
from tests.excel.web.support import shares_on, simulated, until
from tests.support import INPUTS, shared


def test_the_airport_survey_is_set_up_in_six_clicks(page, tmp_path):
    reference = json.loads(shared("survey", "sfo_2018.json").read_text(encoding="utf-8"))
    (case,) = (c for c in reference["cases"] if c["missing"] == "pairwise" and c["weights"])
    choose(page, shared("survey", "sfo_2018.csv"))
    page.evaluate(
        "window.acts = 0; addEventListener('click', () => acts++);"
        "addEventListener('change', () => acts++)"
    )
    pick(page, "Outcome", "Q7ALL")
    pick(page, "Predictors", "Only the Q7 columns")
    press(page, "Treat as missing: 0 and 6 in 14 columns")
    press(page, "Use pairwise deletion")
    press(page, "Apply the weights in WEIGHT")
    pick(page, "Compare by", "BAREA")
    assert page.evaluate("acts") == 6
    assert page.locator("#warnings .warning-note").count() == 0
    enter(page, "Bootstrap", "20")  # Only to keep the test quick.
    expect(page.locator("#plan")).to_have_text("Q7ALL explained by 14 predictors")

    run(page)
    expect(page.locator("#sheet svg:visible").first).to_contain_text("Q7FOOD")
    path = download(page, tmp_path)
    assert path.name == "sfo_2018-results.xlsx"
    book = openpyxl.load_workbook(path)
    assert shares_on(book["Summary"], case["general"]) == pytest.approx(case["general"], abs=1e-9)
    assert book["Summary"]._charts
    assert [*page.get_by_role("tab").all_inner_texts(), "Setup"] == book.sheetnames
    stored = setup_of(path)
    assert (stored["y"], list(stored["x"])) == (reference["y"], reference["x"])
    assert stored["missing_codes"] == dict.fromkeys(reference["x"], (0, 6))
    assert (stored["weights"], stored["by"]) == ("WEIGHT", "BAREA")


def test_every_kind_of_field_reaches_the_analysis(page, tmp_path):
    frame = simulated(3, predictors=5).assign(x5=lambda it: (it.x5 > 0) + 2 * (it.x4 > 0))
    paste(page, frame)
    page.get_by_label("Role of x1").select_option("always")
    for column in ("x3", "x4"):
        page.get_by_label(f"Edit {column}").click()
        enter(page, "Group", "pair")
    page.get_by_label("Edit x5").click()
    page.get_by_label("Kind").last.select_option("category")
    page.get_by_text("Interactions", exact=True).click()
    page.get_by_role("button", name="Add an interaction").click()
    page.get_by_label("Interaction 1, first predictor").select_option("x1")
    page.get_by_label("Interaction 1, second predictor").select_option("x2")
    page.get_by_text("More options").click()
    page.get_by_label("apa", exact=True).check()
    enter(page, "Level", "90%")
    enter(page, "Bootstrap", "0")
    run(page)
    path = download(page, tmp_path)
    options = {"always": ("x1",), "groups": {"pair": ("x3", "x4")}, "categorical": ("x5",)}
    options |= {"x": ("x1", "x2", "x3", "x4", "x5", "x1:x2"), "y": "y", "bootstrap": 0}
    options |= {"extra_sheets": ("apa",), "level": 0.9}
    assert setup_of(path) == options
    assert_shares(path, analyze(frame, **options))


def test_a_workbooks_setup_is_followed_and_can_be_changed(page, tmp_path):
    from allsubsets.setup_sheet import write_sheet

    frame = simulated(4)
    frame.loc[:9, "x1"] = 1.0
    book = openpyxl.Workbook()
    book.active.append(["A sheet of remarks"])
    sheet = book.create_sheet("Answers")
    for row in (list(frame), *frame.to_numpy().tolist()):
        sheet.append(row)
    first = analyze(frame, "x4", ["x1", "x2"], missing_codes={"x1": [1]}, bootstrap=0)
    write_sheet(book.create_sheet("Setup"), first.spec, first.variables)
    book.save(tmp_path / "survey.xlsx")
    choose(page, tmp_path / "survey.xlsx")
    expect(page.locator("#followed")).to_contain_text("Setup sheet")
    run(page)
    assert_shares(download(page, tmp_path), first)

    page.locator("#to-setup").click()
    page.get_by_label("Edit x1").click()
    page.get_by_role("group", name="x1").get_by_label("Missing codes").fill("")
    page.locator("#to-results").click()
    expect(page.locator("#stale")).to_be_visible()
    page.locator("#to-setup").click()
    run(page)
    assert_shares(download(page, tmp_path), analyze(frame, "x4", ["x1", "x2"]))

    page.locator("#to-setup").click()
    page.get_by_role("button", name="Detect the roles afresh").click()
    expect(page.locator("#plan")).to_have_text("y explained by 4 predictors")


def test_choosing_another_sheet_shows_its_columns(page, tmp_path):
    book = openpyxl.Workbook()
    for name, frame in (("Wave 1", simulated(1)), ("Wave 2", restaurant())):
        sheet = book.create_sheet(name)
        for row in (list(frame), *frame.to_numpy().tolist()):
            sheet.append(row)
    book.save(tmp_path / "waves.xlsx")
    choose(page, tmp_path / "waves.xlsx")
    page.locator("#place").evaluate("details => details.open = true")
    sheets = page.get_by_label("Sheet", exact=True).locator("option").all_inner_texts()
    assert sheets == ["(detect)", "Sheet", "Wave 1", "Wave 2"]
    for name, plan in (("Wave 1", "y explained by 4"), ("Wave 2", "Satisfaction explained by 10")):
        pick(page, "Sheet", name)
        expect(page.locator("#plan")).to_contain_text(plan)
        expect(page.get_by_role("alert")).to_be_hidden()
        expect(page.get_by_label("Outcome", exact=True)).to_be_visible()


def test_the_summarys_links_open_the_other_sheets(page):
    choose(page, INPUTS / "clean.csv")
    enter(page, "Bootstrap", "0")
    run(page)
    address = page.url
    page.locator("#sheet").get_by_role("link", name="Best subsets").click()
    expect(page.get_by_role("tab", name="Best subsets")).to_have_attribute("aria-selected", "true")
    expect(page.locator("#sheet h2")).to_have_text("Best subsets of each size")
    assert page.url == address


def test_a_matrix_is_analysed_once_its_n_is_given(page, tmp_path):
    choose(page, INPUTS / "matrix_journal.csv")
    page.get_by_label("Outcome", exact=True).select_option("Rating")
    expect(page.locator("#main-options").get_by_label("Cases behind a matrix (n)")).to_be_visible()
    for needs_cases in ("Weight", "Compare by", "Missing values", "Model", "Cluster"):
        expect(page.get_by_label(needs_cases, exact=True)).to_be_hidden()
    enter(page, "Cases behind a matrix (n)", "76")
    enter(page, "Bootstrap", "0")
    run(page)
    expected = analyze(INPUTS / "matrix_journal.csv", "Rating", n=76)
    assert_shares(download(page, tmp_path), expected)


def test_a_mistake_is_shown_at_its_field_and_nothing_is_lost(page):
    paste(page, simulated(5))
    page.get_by_label("Edit x2").click()
    pick(page, "Recoding", "your own…")
    enter(page, "Recoding, your own", "top9")
    expect(page.get_by_role("alert")).to_contain_text("Recoding of 'x2': ")
    expect(page.get_by_label("Recoding, your own")).to_have_attribute("aria-invalid", "true")
    pick(page, "Recoding", "")
    enter(page, "Bootstrap", "many")
    page.get_by_role("button", name="Run the analysis").click()
    expect(page.locator("#working")).to_be_hidden()
    expect(page.get_by_role("alert")).to_have_text(re.compile("^“Bootstrap” must be"))
    expect(page.locator("[aria-invalid=true]")).to_have_value("many")
    enter(page, "Bootstrap", "0")
    run(page)


def test_a_slow_look_at_the_columns_does_not_wipe_the_message_of_a_run(page):
    paste(page, simulated(5, rows=2))
    held = []
    page.route("**/api/look", lambda route: held.append(route))
    page.get_by_label("Missing values").select_option("mean")
    page.get_by_role("button", name="Run the analysis").click()
    expect(page.locator("#working")).to_be_hidden()
    message = page.locator("#problem-text").inner_text()
    until(lambda: held, pause=lambda seconds: page.wait_for_timeout(1000 * seconds))
    held[0].continue_()
    settle(page)
    assert page.locator("#problem-text").inner_text() == message != ""


def test_a_file_that_cannot_be_read_leaves_the_form_and_the_results(page, tmp_path):
    paste(page, simulated(5))
    enter(page, "Bootstrap", "0")
    run(page)
    (tmp_path / "photo.xlsx").write_bytes(bytes(range(256)) * 8)
    page.set_input_files("#file", tmp_path / "photo.xlsx")
    expect(page.get_by_role("alert")).to_contain_text("photo.xlsx")
    assert page.locator("#plan").text_content() == "y explained by 4 predictors"
    assert_shares(download(page, tmp_path), analyze(simulated(5)))


def test_without_a_table_the_form_asks_only_where_the_data_is(page):
    page.set_viewport_size({"width": 320, "height": 720})
    page.set_input_files("#file", {"name": "a.csv", "mimeType": "text/csv", "buffer": b"a,b\n"})
    expect(page.get_by_role("alert")).to_contain_text("no rows of data")
    assert not page.get_by_label("Outcome", exact=True).is_visible()
    expect(page.get_by_label("Sheet", exact=True)).to_be_in_viewport()


def test_column_names_stay_text(page, tmp_path):
    names = [
        "<img src=x onerror=document.title=1>",
        "=1+1",
        "__proto__",
        "a 'b' & \"c\"",
        "</svg>味",
    ]
    frame = simulated(6).set_axis(names, axis=1)
    frame.to_csv(tmp_path / "names.csv", index=False)
    choose(page, tmp_path / "names.csv")
    assert page.locator(".column .name").all_inner_texts() == names
    enter(page, "Bootstrap", "20")
    run(page)
    for sheet in page.get_by_role("tab").all():
        sheet.click()
        assert page.locator("main img").count() == 0
    page.get_by_role("tab", name="Summary").click()
    assert all(name in page.locator("#sheet").inner_text() for name in names)
    assert_shares(download(page, tmp_path), analyze(frame))


def test_cancel_stops_the_work_and_keeps_the_form(page, workshop):
    paste(page, simulated(7, predictors=19))
    enter(page, "Bootstrap", "100000")
    page.get_by_role("button", name="Run the analysis").click()
    expect(page.locator("#stage")).to_contain_text("left")
    page.wait_for_timeout(500)  # Sooner, it would count as half of a double click.
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#changed")).to_have_text("Cancelled.")
    expect(page.get_by_role("button", name="Run the analysis")).to_be_focused()
    expect(page.get_by_role("alert")).to_be_hidden()
    places = workshop.analyses._places
    until(lambda: places._value == places._initial_value)


def test_an_open_page_outlives_a_restart_of_the_server(page, server, listen, tmp_path):
    paste(page, simulated(8))
    enter(page, "Bootstrap", "0")
    run(page)
    server.stop()
    page.get_by_role("button", name="Download the workbook").click()
    expect(page.get_by_role("alert")).to_contain_text("server is not running")
    restarted = listen(Workshop(), server.port)
    page.get_by_role("button", name="Download the workbook").click()
    expect(page.get_by_role("alert")).to_contain_text("no key to the server")
    opened = page.context.new_page()
    with opened.expect_response("**/api/alive"):
        opened.goto(restarted.link)
    assert "ticket" not in opened.url
    assert_shares(download(page, tmp_path), analyze(simulated(8)))


def test_a_dropped_file_is_read_and_an_empty_one_explained(page):
    def drop(text):
        files = page.evaluate_handle(
            "text => { const it = new DataTransfer(); it.items.add(new File([text], 'a.csv'));"
            " return it; }",
            text,
        )
        page.dispatch_event("#drop", "drop", {"dataTransfer": files})

    drop("")
    expect(page.get_by_role("alert")).to_contain_text("a.csv")
    drop(simulated(9).to_csv(index=False))
    expect(page.locator("#origin")).to_contain_text("80 rows")


@pytest.mark.parametrize("width", [320, 1280])
def test_the_example_by_keyboard_alone_with_every_step_accessible(page, width):
    def tab_to(name):
        for _ in range(150):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.innerText") == name:
                return
        pytest.fail(f"Tab does not reach {name}")

    page.set_viewport_size({"width": width, "height": 800})
    assert_accessible(page)
    tab_to("Open the example")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Check the setup")).to_be_focused()
    for name in (
        "Edit",
        "Rows to keep",
        "Stack brands",
        "Interactions",
        "Add an interaction",
        "Where the data is",
        "More options",
    ):
        tab_to(name)
        page.keyboard.press("Enter")
    assert_accessible(page)
    tab_to("Run the analysis")
    page.keyboard.press("Enter")
    expect(page.get_by_role("tabpanel")).to_contain_text("Entrees")
    assert_accessible(page)
    tab_to("Summary")
    page.keyboard.press("End")
    expect(page.get_by_role("tab", selected=True)).to_have_text("Notes")
    tab_to("Download the workbook")
    with page.expect_download():
        page.keyboard.press("Enter")


def test_slides_and_paper_download_even_if_the_server_forgot_the_run(page, workshop, tmp_path):
    def saved(act):
        with page.expect_download() as started:
            act()
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    paste(page, simulated(11))
    run(page)
    slides = saved(page.get_by_role("button", name="PowerPoint").click)
    assert Presentation(slides).slides[0].shapes.title.text.startswith("Drivers of")
    paper = saved(page.get_by_role("button", name="Word", exact=True).click)
    assert Document(paper).paragraphs[1].text == "Method"

    workshop.sources = Workshop().sources
    Presentation().save(template := tmp_path / "firm.pptx")
    slides = saved(lambda: page.set_input_files("#template", template))
    assert Presentation(slides).slide_width == Presentation().slide_width
    template.write_text("No slides here.")
    page.set_input_files("#template", template)
    expect(page.locator("#problem-text")).to_contain_text("'firm.pptx' is not a PowerPoint file")
