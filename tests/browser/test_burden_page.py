"""The Burden page, in Chromium."""

import pytest
from playwright.sync_api import expect


def test_corrected_coverage_follows_prevalence_and_the_calculators_sit_behind_it(visit):
    visitor = visit("burden?area=KEN")
    coverage = visitor.page.get_by_role("row", name="treatment coverage").locator("td b")

    def percentages():
        return [float(text.removesuffix("%")) for text in coverage.all_inner_texts()[:2]]

    expect(visitor.headline).to_contain_text("In Kenya")
    notified, corrected = percentages()
    visitor.nudge("Prevalence among people evaluated", -5)
    expect(visitor.main).to_contain_text("20% of the people evaluated")
    expect(coverage.nth(1)).not_to_have_text(f"{corrected:g}%")
    same, lower = percentages()
    assert lower < corrected < notified == same

    row = visitor.download_table().set_index("measure").loc["coverage_corrected"]
    assert row["mean"] == pytest.approx(lower / 100, abs=0.005)
    assert row[["area", "prevalence", "incidence_from"]].tolist() == ["KEN", 0.2, "survey"]

    visitor.click("WHO's methods", "tab")
    expect(visitor.page.locator(".tbdx-card .value").first).to_have_text("1.25")
    treated = visitor.page.get_by_role("spinbutton", name="Survey cases on treatment")
    treated.fill("20")
    treated.press("Enter")
    expect(visitor.page.get_by_role("alert")).to_contain_text("fewer than 30 treated cases")
