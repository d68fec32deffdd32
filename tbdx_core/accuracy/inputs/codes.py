"""Test results as people spell them, in English, French, Spanish and Portuguese."""

import re
from collections.abc import Collection, Mapping

from tbdx_core.accuracy.model.patterns import NEGATIVE, NOT_TESTED, POSITIVE
from tbdx_core.base.errors import unknown
from tbdx_core.base.messages import (
    say,
)
from tbdx_core.tables.sheet import folded

MEANINGS = {"positive": POSITIVE, "negative": NEGATIVE, "missing": NOT_TESTED}

# "ND" is left for the user to assign: it can be "not done" or "not detected".
_SPELLINGS = {
    POSITIVE: "1, +, pos, positive, positif, positivo, positiva, yes, y, oui, si, sim, true, vrai, "
    "verdadero, verdadeiro, detected, detecte, detectado",
    NEGATIVE: "0, -, neg, negative, negatif, negativo, negativa, no, n, non, nao, false, faux, "
    "falso, not detected, non detecte, no detectado, nao detectado",
    NOT_TESTED: "na, n a, nan, null, not tested, not done, missing, non fait, non teste, "
    "no realizado, nao realizado",
}
_KNOWN = {word: code for code, words in _SPELLINGS.items() for word in words.split(", ")}


def spelling(text: str) -> str:
    """The form in which codes are matched, whatever their case, accents or kind of dash."""
    text = re.sub(r'^="(.*)"$', r"\1", text).removeprefix("'")  # Excel's ways of marking text
    if re.fullmatch("[-−–—]", text):
        return "-"
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0+)?", text):
        return number[1]
    # Signs matter here: "+/-" is not "+", and "?" is not a blank.
    return folded(text) if re.fullmatch(r"\w[\w /]*\.?", text) else text.casefold()


def assigned_codes(given: Mapping[str, str]) -> dict[str, int]:
    """The user's own codes, each with one of MEANINGS."""
    for meaning in given.values():
        if meaning.casefold() not in MEANINGS:
            raise unknown(say("Unknown meaning for a code {given!r}."), meaning, MEANINGS)
    return {spelling(code): MEANINGS[meaning.casefold()] for code, meaning in given.items()}


def meanings(values: Collection[str], assigned: Mapping[str, int]) -> dict[str, int]:
    """The result for each of a column's distinct values that is understood."""
    spelled = {value: spelling(value) for value in values}
    known = _KNOWN | {"": NOT_TESTED}
    if "+" not in spelled.values():  # without a plus, a dash may be a blank
        del known["-"]
    known |= assigned
    return {value: known[word] for value, word in spelled.items() if word in known}
