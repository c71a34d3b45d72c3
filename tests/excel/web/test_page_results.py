"""Reading results, and taking them away."""

from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.excel.web.driving import assert_accessible, enter, paste, press, run
from tests.excel.web.support import simulated

CLIPBOARD = """async (type) => {
  const [item] = await navigator.clipboard.read({ unsanitized: ["text/html"] });
  return [...new Uint8Array(await (await item.getType(type)).arrayBuffer())];
}"""


@pytest.fixture
def results(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.set_viewport_size({"width": 1366, "height": 640})
    paste(page, simulated(1, predictors=14, rows=120).rename(columns={"x1": "=1+1"}))
    page.get_by_text("More options").click()
    for sheet in ("apa", "measures", "r2"):
        page.get_by_role("group", name="Extra sheets").get_by_label(sheet, exact=True).check()
    enter(page, "Bootstrap", "20")
    run(page)
    return page


def clipboard(page, kind):
    return bytes(page.evaluate(CLIPBOARD, kind))


def fitted_chart(page):
    page.wait_for_function(
        "() => { const chart = document.querySelector('#sheet svg');"
        " const room = Math.min(chart.closest('section').clientWidth, 960);"
        " return chart.viewBox.baseVal.width === room; }"
    )
    return page.locator(".chart-frame").first


def test_a_table_is_copied_with_each_heading_over_its_columns(results):
    results.get_by_role("tab", name="APA").click()
    frame = results.locator(".table-frame", has_text="95% CI").first
    frame.get_by_role("button", name="Copy").click()
    expect(frame.get_by_role("status")).to_contain_text("Copied")
    rows = [line.split("\t") for line in clipboard(results, "text/plain").decode().splitlines()]
    assert len(set(map(len, rows))) == 1
    at = rows[0].index("95% CI")
    assert rows[1][at : at + 2] == ["LL", "UL"]
    assert "'=1+1" in [row[0] for row in rows]
    assert not any("−" in cell for row in rows[2:] for cell in row)
    assert 'colspan="2"' in clipboard(results, "text/html").decode()


def test_a_chart_is_drawn_for_its_width_and_saved_as_it_looks(results):
    frame = fitted_chart(results)
    files = {}
    for kind in ("PNG", "SVG"):
        with results.expect_download() as started:
            frame.get_by_role("button", name=kind).click()
        assert started.value.suggested_filename.endswith(kind.lower())
        files[kind] = started.value.path().read_bytes()
    assert "=1+1" in "".join(ElementTree.fromstring(files["SVG"]).itertext())
    frame.get_by_role("button", name="Copy").click()
    expect(frame.get_by_role("status")).to_contain_text("Copied")
    saved = Image.open(BytesIO(files["PNG"]))
    assert Image.open(BytesIO(clipboard(results, "image/png"))).size == saved.size

    results.set_viewport_size({"width": 1366, "height": 2000})
    seen = Image.open(BytesIO(frame.locator("svg").screenshot()))
    coarse = [np.array(it.convert("L").resize((96, 60)), float).ravel() for it in (saved, seen)]
    assert np.corrcoef(coarse)[0, 1] > 0.98
    results.set_viewport_size({"width": 320, "height": 640})
    assert fitted_chart(results).locator("svg").get_attribute("width") == "300"


def test_tabs_wide_tables_and_outdated_results_fit_the_window(results):
    page = results
    for tab in page.get_by_role("tab").all():
        page.evaluate("scrollTo(0, 400)")
        tab.click()
        expect(tab).to_be_in_viewport(ratio=1)
        assert page.evaluate("scrollY") == 0
    page.get_by_role("tab", name="Best subsets").click()
    frame = page.locator(".table-frame", has=page.locator("th.member")).first
    page.set_viewport_size({"width": 1920, "height": 1080})
    expect(frame).not_to_contain_class("more-right")
    page.set_viewport_size({"width": 320, "height": 500})
    expect(frame).to_contain_text("Scroll for more columns → and rows ↓")
    fitted_chart(page)  # It moves the table.
    region = frame.locator(".scroll")
    region.evaluate("region => region.scrollTo(2000, 2000)")
    corner = region.bounding_box()
    assert frame.locator("thead").bounding_box()["y"] == pytest.approx(corner["y"], abs=1)
    first = frame.locator("tbody tr").last.locator("td").first
    assert first.bounding_box()["x"] == pytest.approx(corner["x"], abs=1)
    assert_accessible(page)

    page.locator("#to-setup").click()
    enter(page, "Bootstrap", "0")
    page.locator("#to-results").click()
    expect(page.locator("#results-actions #stale")).to_be_in_viewport()
    page.set_viewport_size({"width": 1366, "height": 400})
    page.get_by_role("tab", name="Notes").click()
    tabs, bar = (page.locator(it).bounding_box() for it in ("#tabs", ".bar"))
    assert tabs["y"] + tabs["height"] <= bar["y"]
    press(page, "Run again")
    expect(page.locator("#stale")).to_be_hidden()
