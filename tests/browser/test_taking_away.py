"""Costs, slides and pictures, in Chromium."""

import io
import re

from PIL import Image
from playwright.sync_api import expect
from pptx import Presentation

_WATCH_WORDS = """
const fillText = CanvasRenderingContext2D.prototype.fillText;
window.painted = [];
CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
  painted.push(text);
  fillText.call(this, text, ...rest);
};
"""


def test_from_a_scenario_to_its_cost_its_slides_and_a_picture(visit):
    visitor = visit("scenarios?area=KEN&scenario=full-rdt").click("Tests and costs", "tab")
    expect(visitor.main).to_contain_text("rapid tests were reported, against the model's")
    for label, price in {"a rapid test": "15", "a smear": "2", "treatment": "100"}.items():
        visitor.page.get_by_role("spinbutton", name=label).fill(price)
    visitor.page.get_by_role("textbox", name="Currency").fill("<b>KES")
    expect(visitor.click("Use these costs").main).to_contain_text("Total cost (<b>KES)")
    expect(visitor.page).to_have_url(re.compile("cost=rapid_test"))
    deck = Presentation(io.BytesIO(visitor.download("Slides")))
    assert "<b>KES" in deck.slides[5].shapes.title.text

    visitor.page.evaluate(f"() => {{{_WATCH_WORDS}}}")
    picture = Image.open(io.BytesIO(visitor.download("Save as picture", index=-1)))
    words = " ".join(visitor.page.evaluate("painted"))
    assert all(part in words for part in ("In Kenya", "Rapid tests for all", "25%", "WHO TB"))
    assert len(picture.convert("RGB").getcolors(2**24)) > 100
