"""One colour for each outcome, on pages and in the brief."""

# The two errors get orange and blue, the pair that colour-blind readers tell apart best.
FALSE_POSITIVE, FALSE_NEGATIVE = "#d9650a", "#2f6fd6"
TRUE_POSITIVE, TRUE_NEGATIVE = "#5fa79b", "#a9b2bc"
ACCENT = "#17827b"

_COLOURS = {
    FALSE_POSITIVE: (
        "false_positive",
        "fdr",
        "confirmed_false_positive",
        "clinical_false_positive",
    ),
    FALSE_NEGATIVE: ("false_negative", "for"),
    TRUE_POSITIVE: ("true_positive", "confirmed_true_positive", "clinical_true_positive"),
    TRUE_NEGATIVE: ("true_negative",),
}


def colour(measure: str) -> str:
    return next((each for each, names in _COLOURS.items() if measure in names), ACCENT)
