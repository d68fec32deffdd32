"""The answer from testing data, beside the paper's, in Chromium."""

import re

from playwright.sync_api import expect


def test_both_answers_share_the_first_screen_and_an_audit_updates_the_second(visit):
    visitor = visit("country?area=KEN")
    second = visitor.page.locator(".st-key-other-answer")
    expect(visitor.headline).to_contain_text("28\u202f000")
    expect(second).to_contain_text(re.compile("second answer: 4[01]\u202f000.*not the 25% assumed"))
    expect(second).to_be_in_viewport(ratio=1)

    visitor.click("Use this answer")
    expect(visitor.headline).to_contain_text(re.compile("4[01]\u202f000"))
    expect(second).to_contain_text("The paper's method gives 28\u202f000")
    expect(second.get_by_role("button")).to_be_focused()

    before = visitor.figures()
    expect(visitor.click("Culture audit", "tab").main).to_contain_text("should narrow by about")
    visitor.page.get_by_role("spinbutton", name="Patients cultured").fill("150")
    visitor.page.get_by_role("spinbutton", name="Culture-positive").fill("8")
    expect(visitor.click("Update the estimate").main).to_contain_text("After the audit")
    expect(second).to_contain_text("an audit of 150 patients")
    after = visitor.settle().figures()
    assert after != before
    assert visitor.open(visitor.page.url).figures() == after

    visitor.choose("Prevalence", "My own value").nudge("Prevalence among people evaluated", -2)
    expect(visitor.main).to_contain_text("assume that 23%")
