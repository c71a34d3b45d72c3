"""Setting up by buttons and lists."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from allsubsets import analyze
from tests.excel.web.driving import (
    assert_accessible,
    assert_shares,
    choose,
    download,
    enter,
    paste,
    pick,
    press,
    roles,
    run,
    setup_of,
)
from tests.excel.web.support import simulated


def give(page, first, last, setting, value):
    page.get_by_label(f"Select {first}", exact=True).click()
    page.get_by_label(f"Select {last}", exact=True).click(modifiers=["Shift"])
    pick(page, "What to give the selected columns", setting)
    if page.locator("#bulk-text").is_visible():
        page.locator("#bulk-text").fill(value)
    else:
        page.locator("#bulk-list").select_option(value)
    page.locator("#bulk").get_by_role("button", name="Apply").click()
    if setting != "score":  # Its items must not join the next selection.
        press(page, "Deselect")
    expect(page.locator("#bulk")).to_be_hidden()


def test_selections_filters_scores_and_outcomes_reach_the_analysis(page, tmp_path):
    rows = np.arange(160)
    frame = simulated(1, 8, 160).assign(Wave=np.array(["A", "B, late", "C"])[rows % 3], Age=rows)
    paste(page, frame)
    pick(page, "Outcome", "y")
    give(page, "Wave", "Age", "role", "ignored")
    give(page, "x1", "x3", "score", "Pay")
    give(page, "x4", "x5", "group", "Pair")
    give(page, "x6", "x7", "codes", "98 99")
    page.get_by_text("Further outcomes").click()
    pick(page, "Another outcome", "x8")
    press(page, "Add the outcome")
    page.locator("#rows summary").click()
    for column in ("Wave", "Age"):
        pick(page, "Column to filter by", column)
        press(page, "Add the filter")
    for wave in ("A", "B, late"):
        page.get_by_role("group", name="Wave").get_by_label(wave, exact=True).check()
    enter(page, "From", "18")
    enter(page, "To", "150")
    expect(page.get_by_role("group", name="Wave").get_by_label("C", exact=True)).to_be_visible()
    page.get_by_label("Select x4").click()
    assert_accessible(page)
    enter(page, "Bootstrap", "0")
    run(page)
    options = {
        "y": ("y", "x8"),
        "x": ("x4", "x5", "x6", "x7", "Pay"),
        "scores": {"Pay": ("x1", "x2", "x3")},
        "groups": {"Pair": ("x4", "x5")},
        "missing_codes": {"x6": (98, 99), "x7": (98, 99)},
        "where": {"Wave": ("A", "B, late"), "Age": ("18..150",)},
        "bootstrap": 0,
    }
    assert setup_of(download(page, tmp_path)) == options


def test_a_removed_score_gives_its_place_back_to_its_items(page):
    paste(page, simulated(1))
    before = roles(page)
    give(page, "x1", "x2", "score", "Pay")
    press(page, "Remove the score Pay")
    assert roles(page) == before


def tracker():
    names = {"x1": "Q5_{}_Value", "x2": "Q5_{}_Fun", "x3": "Q5_{}_Taste", "y": "Pref_{}"}
    brands = [
        simulated(seed, 3).rename(columns={old: new.format(brand) for old, new in names.items()})
        for seed, brand in enumerate(["Alpha", "Beta", "Gamma"])
    ]
    return pd.concat(brands, axis=1)


def test_brands_are_stacked_by_a_button_and_one_can_be_the_focus(page, tmp_path):
    frame = tracker().sort_index(axis=1)  # Pref is not last, and so not the default outcome.
    paste(page, frame)
    pick(page, "Outcome", "Pref_Alpha")
    expect(page.get_by_label("Pref_{Brand}")).to_be_visible()
    press(page, "Stack the brands")
    expect(page.get_by_label("Pref_{Brand}")).to_be_checked()
    expect(page.locator("#plan")).to_have_text("Pref explained by 3 predictors")
    expect(page.get_by_label("Focus")).to_be_hidden()
    pick(page, "Compare by", "Brand")
    pick(page, "Focus", "Beta")
    enter(page, "Bootstrap", "0")
    run(page)
    path = download(page, tmp_path)
    assert setup_of(path)["focus"] == "Beta"
    assert_shares(path, analyze(frame, "Pref", ["Q5*"], stack="auto", bootstrap=0))


def test_a_question_that_one_brand_lacks_is_left_out_by_a_button(page):
    paste(page, tracker().drop(columns="Q5_Gamma_Fun"))
    page.locator("#stacking").evaluate("details => details.open = true")
    for template in ("Pref_{Brand}", "Q5_{Brand}_*"):
        page.get_by_label("Another template").fill(template)
        press(page, "Add the template")
    pick(page, "Role of Q5_Fun", "predictor")
    press(page, "Leave out Q5_Fun")
    expect(page.locator("#plan")).to_have_text("Pref explained by 2 predictors")
    expect(page.locator("#warnings")).to_be_empty()
    pick(page, "Role of Q5_Fun", "predictor")  # It must not count in the plan and not in the run.
    expect(page.get_by_role("alert")).to_contain_text("“Exclude” leaves out 'Q5_Fun'")
    expect(page.locator("[aria-invalid=true]")).to_be_visible()


def test_a_warning_offers_each_remedy_and_leads_to_its_control_and_columns(page):
    frame = simulated(1)
    frame.loc[:19, "x1"] = frame.loc[20:39, "x2"] = None
    paste(page, frame)
    press(page, "“Missing values”")
    expect(page.get_by_label("Missing values")).to_be_focused()
    press(page, "Select these columns")
    expect(page.locator("#selected")).to_have_text("2 columns selected")
    for label, way in [("Use pairwise deletion", "pairwise"), ("Impute the missing", "impute")]:
        press(page, label)
        expect(page.get_by_label("Missing values")).to_have_value(way)
        press(page, "Undo")


def test_a_refused_run_brings_the_control_at_fault_into_view(page):
    page.set_viewport_size({"width": 1366, "height": 640})
    paste(page, simulated(1))
    pick(page, "Model", "mixed")
    page.evaluate("scrollTo(0, 0)")
    press(page, "Run the analysis")
    expect(page.get_by_label("Cluster", exact=True)).to_be_in_viewport(ratio=1)


def test_the_ends_of_a_range_read_as_they_would_be_typed(page):
    page.set_viewport_size({"width": 320, "height": 640})
    paste(page, simulated(1).assign(Income=np.linspace(10_000, 156_900, 80)))
    row = page.locator(".column").last
    expect(row.get_by_role("img")).to_have_accessible_name("From 10000 to 156900")
    assert row.locator(".about").bounding_box()["width"] > 160  # Not a word to a line.


def test_messages_name_controls_and_a_models_options_come_with_it(page):
    paste(page, simulated(2).assign(Weight=np.linspace(0.5, 1.5, 80)).iloc[:, [5, 0, 1, 2, 3, 4]])
    warning = page.locator("#warnings .warning-note")
    expect(warning).to_contain_text("name it in “Weight”")
    press(page, "Apply the weights in Weight")
    assert roles(page)["Weight"] == "weight" and warning.count() == 0
    press(page, "Undo")
    assert roles(page)["Weight"] == "ignored" and warning.count() == 1
    expect(page.get_by_label("Pseudo R²")).to_be_hidden()
    pick(page, "Model", "poisson")
    indices = page.get_by_label("Pseudo R²").locator("option").all_inner_texts()
    assert indices == ["auto", "deviance", "mcfadden"]
    pick(page, "Missing values", "pairwise")
    expect(page.get_by_role("alert")).to_contain_text("“Missing values” cannot be pairwise")
    expect(page.locator("[aria-invalid=true]")).to_have_value("pairwise")


def test_a_warning_of_the_results_is_settled_there(page, tmp_path):
    frame = simulated(2).assign(Weight=np.linspace(0.5, 1.5, 80))
    paste(page, frame)
    enter(page, "Bootstrap", "0")
    run(page)
    press(page, "Apply the weights in Weight")
    expect(page.locator("#fixes")).to_be_hidden()
    assert_shares(download(page, tmp_path), analyze(frame, weights="Weight", bootstrap=0))


def test_a_separating_predictor_is_left_out_by_a_button_beside_its_warning(page):
    frame = simulated(2)
    paste(page, frame.assign(y=(frame.x1 > 0).astype(int)))
    pick(page, "Model", "logistic")
    enter(page, "Bootstrap", "0")
    run(page)
    page.get_by_role("tab", name="Dominance").click()
    expect(page.locator("#fixes")).to_be_hidden()
    page.get_by_role("tab", name="Summary").click()
    press(page, "Leave out x1")
    expect(page.get_by_role("tabpanel")).to_contain_text("3 predictors")
    expect(page.get_by_role("tabpanel")).not_to_contain_text("Separation")


def test_a_column_shows_its_question_and_its_answers(page, tmp_path):
    lines = ["Q1,Q2,Q3", "How was the food?,How was the service?,How was it overall?"]
    lines += [f"{1 + row % 3},{1 + row % 5},{1 + row % 4}" for row in range(30)]
    (tmp_path / "survey.csv").write_text("\n".join(lines), encoding="utf-8")
    choose(page, tmp_path / "survey.csv")
    first = page.locator(".column").first
    expect(first.locator(".question")).to_have_text("How was the food?")
    expect(first.get_by_role("img")).to_have_accessible_name("1: 10, 2: 10, 3: 10")
    page.get_by_label("Find columns").fill("service")
    press(page, "Select these 1")
    expect(page.get_by_label("Select Q2")).to_be_checked()
