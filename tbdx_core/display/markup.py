"""Pieces of HTML that pages and the brief share. Anything that is not Markup gets escaped."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from markupsafe import Markup, escape

from tbdx_core.base.interval import Estimate
from tbdx_core.diagnosis.model.measures import MEASURES
from tbdx_core.display.numbers import Written, write

Text: TypeAlias = str | Markup

# The style sheet gives these classes the charts' colours for the two errors.
_TONES = {"false_positive": "wrong", "fdr": "wrong", "false_negative": "missed", "for": "missed"}


# Where people end up, in the flow: three ends for those with TB, then three for those without.
FLOW_ENDS = {
    "confirmed_true_positive": "Confirmed by a test",
    "clinical_true_positive": "Diagnosed clinically",
    "false_negative": "Missed",
    "confirmed_false_positive": "Wrongly confirmed",
    "clinical_false_positive": "Wrongly diagnosed clinically",
    "true_negative": "Rightly cleared",
}


def emphasis(text: str, measure: str = "") -> Markup:
    return Markup('<strong class="{}">{}</strong>').format(_TONES.get(measure, ""), text)


def with_term(measure: str) -> Markup:
    """The plain words, with the technical term beneath."""
    return Markup("{}<small>{}</small>").format(MEASURES[measure].label, MEASURES[measure].term)


@dataclass(frozen=True)
class Card:
    label: str
    value: Written
    term: str = ""
    measure: str = ""

    @classmethod
    def of(cls, measure: str, estimate: Estimate) -> "Card":
        return cls(
            MEASURES[measure].label, write(estimate, measure), MEASURES[measure].term, measure
        )


def cards_html(cards: Sequence[Card]) -> Markup:
    template = Markup(
        '<div class="tbdx-card {}"><div class="label">{}</div><div><div class="value">{}</div>'
        '<div class="interval">{}</div><div class="term">{}</div></div></div>'
    )
    body = Markup().join(
        template.format(
            _TONES.get(card.measure, ""),
            card.label,
            card.value.value,
            card.value.interval and f"({card.value.interval})",
            card.term,
        )
        for card in cards
    )
    return Markup('<div class="tbdx-cards">{}</div>').format(body)


def table_html(
    header: Sequence[Text],
    rows: Iterable[Sequence[object]],
    description: str,
    text_columns: int = 1,
) -> Markup:
    """The first `text_columns` columns hold words, and the others numbers."""

    def cell(value: object, column: int, scope: str = "") -> Markup:
        if isinstance(value, Written):
            value = Markup("<b>{}</b> <span>({})</span>").format(*value)
        kind = "words" if column < text_columns else "number"
        if scope:
            return Markup('<th scope="{}" class="{}">{}</th>').format(scope, kind, value)
        return Markup('<td class="{}">{}</td>').format(kind, escape(value))

    head = Markup().join(cell(text, column, "col") for column, text in enumerate(header))
    body = Markup().join(
        Markup("<tr>{}</tr>").format(
            Markup().join(cell(value, n, "" if n else "row") for n, value in enumerate(row))
        )
        for row in rows
    )
    return Markup(
        '<div class="tbdx-table" role="region" tabindex="0" aria-label="{}">'
        "<table><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>"
    ).format(description, head, body)
