"""The Test accuracy page, in Chromium."""

from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect


def test_from_the_example_to_changed_priors_on_the_overview(visit, tmp_path):
    visitor = visit("accuracy")
    file = tmp_path / "study.csv"
    file.write_text("<i>a</i>,**b**\n1,positive\n0,negative\n1,trace\n", encoding="utf-8")
    visitor.upload("A CSV or Excel table", file)
    expect(visitor.main).to_contain_text("Say above how to read 'trace' in **b**")
    expect(visitor.page.get_by_role("columnheader", name="<i>a</i>")).to_be_visible()
    visitor.choose("Read as negative", "trace").page.keyboard.press("Escape")
    expect(visitor.main).to_contain_text("The model is not identifiable")

    visitor.switch("Try the simulated example").click("Estimate accuracy")
    expect(visitor.main).to_contain_text("of the people studied have TB", timeout=180_000)
    table = visitor.settle().download_table().set_index(["test", "measure", "stratum"])
    assert table.loc[("", "prevalence", ""), "lo"] < 0.02 < table.loc[("", "prevalence", ""), "hi"]
    expect(visitor.click("Fit to the data", "tab").main).to_contain_text("reproduces the data")
    visitor.click("Methods side by side", "tab")
    expect(visitor.main).to_contain_text("Composite reference, tested people only")

    visitor.click("Use the results", "tab").click("Use these in the diagnosis model")
    expect(visitor.headline).to_contain_text("diagnosed with TB")
    expect(visitor.headline).not_to_contain_text("2.05 million")
    expect(visitor.page.locator(".tbdx-chips")).to_contain_text("Rapid test specificity")
    priors = {name: float(v[0]) for name, v in parse_qs(urlsplit(visitor.page.url).query).items()}
    sensitivity, specificity = table.sort_index().loc["xpert", "median"]
    assert priors["rdt_sensitivity_hiv_neg"] * 0.85 == pytest.approx(sensitivity, abs=0.001)
    assert priors["rdt_specificity"] == pytest.approx(specificity, abs=0.001)
