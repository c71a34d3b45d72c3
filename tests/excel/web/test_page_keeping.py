"""The page never loses the user's work."""

import openpyxl
import pytest
from playwright.sync_api import expect

from allsubsets import analyze
from allsubsets_excel.web.app import Workshop
from tests.excel.web.driving import (
    assert_shares,
    choose,
    download,
    enter,
    paste,
    pick,
    press,
    roles,
    run,
    settle,
    setup_of,
)
from tests.excel.web.support import book_with, simulated

FRAME = simulated(1)
PLAN = "x1 explained by 3 predictors"
STORED = """async () => {
  const result = (asked) => new Promise((done) => (asked.onsuccess = () => done(asked.result)));
  const database = await result(indexedDB.open("allsubsets"));
  const records = await result(database.transaction("sealed").objectStore("sealed").getAll());
  return records.map(({ sealed }) => new TextDecoder().decode(sealed));
}"""


@pytest.fixture
def worked(page):
    paste(page, FRAME)
    pick(page, "Outcome", "x1")
    enter(page, "Bootstrap", "0")
    run(page)
    return page


def test_reload_back_and_forward_keep_data_setup_and_results(worked, server, listen, tmp_path):
    page = worked
    page.get_by_role("tab", name="Dominance").click()
    page.reload()
    expect(page.get_by_role("tabpanel")).to_contain_text("x2")
    expect(page.get_by_role("tab", selected=True)).to_have_text("Dominance")
    for move, step in [("back", "setup"), ("back", "data"), ("forward", "setup")]:
        getattr(page, f"go_{move}")()
        expect(page.locator(f"#{step}")).to_be_visible()
    page.get_by_label("Bootstrap").fill("30")  # Still being typed.
    page.reload()
    expect(page.locator("#plan")).to_have_text(PLAN)
    expect(page.get_by_label("Bootstrap")).to_have_value("30")
    press(page, "Undo")
    expect(page.get_by_label("Bootstrap")).to_have_value("0")

    server.stop()
    restarted = listen(Workshop(), server.port)
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("no key to the server")
    with page.expect_response("**/api/alive"):
        page.goto(restarted.link)
    page.locator("#to-results").click()
    assert_shares(download(page, tmp_path), analyze(FRAME, "x1", ["x2", "x3", "x4"]))


def test_a_reload_while_redrawn_charts_are_being_stored_keeps_the_results(worked):
    page = worked
    page.evaluate("() => { crypto.subtle.encrypt = () => new Promise(() => (self.stuck = true)); }")
    page.set_viewport_size({"width": 500, "height": 700})
    while not page.evaluate("self.stuck"):
        page.wait_for_timeout(20)
    page.reload()
    expect(page.locator("#to-setup")).to_be_enabled()
    assert page.locator("#to-results").is_enabled()


def test_what_is_kept_is_unreadable_without_the_tab_and_can_be_forgotten(worked):
    page = worked
    other = page.context.new_page()
    with other.expect_response("**/api/alive"):
        other.goto(page.url)
    expect(other.locator("#to-setup")).to_be_disabled()
    records = other.evaluate(STORED)
    assert len(records) == 2 and not any("x1\tx2" in it or "Summary" in it for it in records)
    page.locator("#to-data").click()
    page.once("dialog", lambda question: question.accept())
    with page.expect_navigation():
        page.get_by_role("button", name="Forget them now").click()
    expect(page.locator("#to-setup")).to_be_disabled()
    assert other.evaluate(STORED) == []


def test_where_the_browser_has_no_room_for_the_data_the_setup_is_kept(page):
    page.evaluate("() => { IDBObjectStore.prototype.put = () => { throw new Error('full'); }; }")
    paste(page, FRAME)
    expect(page.locator("#not-kept")).to_be_visible()
    pick(page, "Outcome", "x1")
    page.reload()
    expect(page.locator("#waiting")).to_contain_text("Choose Pasted cells again")
    paste(page, FRAME)
    expect(page.locator("#plan")).to_have_text(PLAN)


def test_whatever_replaces_the_setup_can_be_undone(worked, tmp_path):
    page = worked
    page.locator("#to-setup").click()
    before = roles(page)
    page.get_by_text("Where the data is").click()
    headings = tmp_path / "headings.xlsx"
    book_with(FRAME[:0], "Data").save(headings)
    openpyxl.Workbook().save(tmp_path / "empty.xlsx")
    for wipe in (
        lambda: press(page, "Detect the roles afresh"),
        lambda: enter(page, "Header rows", "0"),
        lambda: choose(page, headings),
        lambda: choose(page, tmp_path / "empty.xlsx"),
    ):
        wipe()
        assert roles(page) != before
        press(page, "Undo")
        assert roles(page) == before
        expect(page.get_by_label("Bootstrap")).to_have_value("0")
    page.locator("#to-results").click()
    expect(page.locator("#stale")).to_be_hidden()


@pytest.mark.parametrize("order", ["together", "setup first", "data first"])
def test_a_result_workbooks_setup_applies_to_a_new_file(page, tmp_path, order):
    wave = simulated(2).assign(New=lambda it: it.x1 * it.x2)
    options = {"y": "x1", "x": ["x2", "x3"], "bootstrap": 0}
    old, results, new = (tmp_path / name for name in ("old.xlsx", "results.xlsx", "new.xlsx"))
    book_with(FRAME, "Wave 1").save(old)
    book_with(wave, "Wave 2").save(new)
    analyze(old, sheet="Wave 1", **options).to_excel(results)
    drops = {
        "together": [[results, new]],
        "setup first": [results, new],
        "data first": [new, results],
    }
    for files in drops[order]:
        page.set_input_files("#file", files)
        expect(page.locator("#working")).to_be_hidden()
    expect(page.locator("#plan")).to_have_text("x1 explained by 2 predictors")
    run(page)
    assert_shares(download(page, tmp_path), analyze(wave, **options))


def test_a_setup_names_the_item_that_costs_it_a_score(page, tmp_path):
    frame = simulated(1, predictors=6)
    scores = {"A": ["x1", "x2"], "B": ["x3", "x4"]}
    old = analyze(frame, "y", scores=scores, missing_codes={"x1": [99]}, bootstrap=0)
    frame.drop(columns="x4").to_csv(tmp_path / "new.csv", index=False)
    choose(page, [old.to_excel(tmp_path / "results.xlsx"), tmp_path / "new.csv"])
    expect(page.locator("#followed")).to_contain_text("no such column: B and x4")
    assert (roles(page)["A"], roles(page)["x1"]) == ("predictor", "ignored")


def test_the_previous_setup_is_offered_for_other_data_and_names_what_it_misses(worked):
    page = worked
    page.locator("#to-data").click()
    paste(page, simulated(2).rename(columns={"x3": "Other"}))
    press(page, "Apply the previous setup")
    expect(page.locator("#followed")).to_contain_text("no such column: x3")
    expect(page.locator("#plan")).to_have_text("x1 explained by 2 predictors")


def test_arrowing_through_a_list_leaves_the_roles_that_it_passes(page):
    paste(page, FRAME.assign(last=FRAME.x1**2))
    pick(page, "Outcome", "x2")
    before = roles(page)
    assert before["last"] == "ignored"  # It was only guessed to be the outcome.
    for label, steps, change in [
        ("Weight", 4, {"y": "weight"}),
        ("Compare by", 3, {"x4": "segment"}),
        ("Outcome", 2, {"x2": "ignored", "x4": "outcome"}),
        ("Role of x1", 12, {"x1": "ignored"}),
    ]:
        page.get_by_label(label, exact=True).focus()
        for _ in range(steps):
            page.keyboard.press("ArrowDown")
        settle(page)
        assert roles(page) == before | change
        press(page, "Undo")
        assert roles(page) == before


def test_codes_typed_for_a_family_of_columns_reach_them(page, tmp_path):
    frame = (FRAME.round().clip(-3, 3) + 3).rename(columns=lambda name: name.replace("x", "Q7_"))
    paste(page, frame)
    enter(page, "Missing codes", "Q7=0 6")
    enter(page, "Bootstrap", "0")
    run(page)
    codes = setup_of(download(page, tmp_path))["missing_codes"]
    assert codes == dict.fromkeys(frame.columns[:-1], (0, 6))


def test_a_double_click_on_run_does_not_cancel(page):
    paste(page, FRAME)
    held = []
    page.route("**/api/analysis", lambda route: held.append(route))
    page.get_by_role("button", name="Run the analysis").dblclick(position={"x": 100, "y": 15})
    page.wait_for_timeout(200)
    expect(page.get_by_role("button", name="Cancel")).to_be_focused()
    held[0].continue_()
    expect(page.get_by_role("tab", name="Summary")).to_be_visible()
