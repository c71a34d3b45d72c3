"""Using the page as a person would."""

import openpyxl
import pytest
from playwright.sync_api import expect

from allsubsets.setup_sheet import from_cells
from tests.excel.web.support import node_module, shares_on


def choose(page, path):
    page.set_input_files("#file", path)
    expect(page.locator("#working")).to_be_hidden()
    expect(page.locator("#setup")).to_be_visible()


def paste(page, frame):
    page.get_by_label("Or paste cells").fill(frame.to_csv(sep="\t", index=False))
    page.get_by_role("button", name="Use these cells").click()
    expect(page.locator("#setup")).to_be_visible()


def enter(page, label, text):
    field = page.get_by_label(label, exact=True).locator("visible=true").last
    field.fill(text)
    field.press("Tab")
    settle(page)


def settle(page):
    expect(page.locator("#setup")).not_to_have_attribute("aria-busy", "true")


def run(page):
    page.get_by_role("button", name="Run the analysis").click()
    expect(page.locator("#working")).to_be_hidden()
    assert page.locator("#problem-text").inner_text() == ""
    expect(page.get_by_role("tab", name="Summary")).to_be_visible()


def download(page, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download the workbook").click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def setup_of(path):
    return from_cells(openpyxl.load_workbook(path)["Setup"].iter_rows(values_only=True))


def assert_shares(path, result):
    expected = result.importance.set_index("term").general.to_dict()
    shown = shares_on(openpyxl.load_workbook(path)["Summary"], expected)
    assert shown == pytest.approx(expected, abs=1e-12)


def press(page, name):
    page.get_by_role("button", name=name).locator("visible=true").first.click()
    expect(page.locator("#working")).to_be_hidden()
    settle(page)


def pick(page, label, choice):
    page.get_by_label(label, exact=True).select_option(choice)
    settle(page)


def roles(page):
    return page.locator(".column").evaluate_all(
        "rows => Object.fromEntries(rows.map("
        "row => [row.querySelector('.name').textContent, row.querySelector('select').value]))"
    )


def assert_accessible(page):
    page.evaluate(node_module("axe-core", "axe.min.js").read_text(encoding="utf-8") + ";0")
    found = page.evaluate("axe.run({ preload: false })")["violations"]
    assert [(it["id"], it["nodes"][0]["html"]) for it in found] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
