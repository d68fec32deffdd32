"""Years, quarters, months and dates, as DHIS2 and Excel write them."""

import contextlib
import re
from functools import lru_cache
from typing import NamedTuple

from tbdx_core.tables.numbers import NumberError, parse_number
from tbdx_core.tables.sheet import folded

_MONTH_NAMES = (
    "jan(?:uary|vier|v|eiro)?|ene(?:ro)?",
    "feb(?:ruary|rero)?|fev(?:rier|r|ereiro)?",
    "mar(?:ch|s|zo|co)?",
    "apr(?:il)?|avr(?:il)?|abr(?:il)?",
    "may|mai|mayo|maio",
    "jun(?:e|io|ho)?|juin",
    "jul(?:y|io|ho)?|juil(?:let)?",
    "aug(?:ust)?|aout|ago(?:sto)?",
    "sep(?:t|tember|tembre|tiembre)?|set(?:embro|iembre)?",
    "oct(?:ober|obre|ubre)?|out(?:ubro)?",
    "nov(?:ember|embre|iembre|embro)?",
    "dec(?:ember|embre)?|dic(?:iembre)?|dez(?:embro)?",
)
_MONTH = "|".join(_MONTH_NAMES)
_YEAR = r"(?:19|20)\d\d"
_ORDINAL = "(?:st|nd|rd|th|er|e|eme|o|do|ro|to)?"
_JOINING = r"\b(to|a|au|de|del|of|year|annee|ano|cy)\b"
# Parts of a year: what they are called, and how many months each has.
_DIVISIONS = (("q|t|qtr|quarter|trim|trimestre", 3), ("s|h|semester|semestre", 6), ("m|month", 1))


class Period(NamedTuple):
    year: int
    months: frozenset[int] = frozenset(range(1, 13))
    day: str = ""  # tells apart dates and weeks, whose `months` are empty because unknown


def _months(first: int, last: int) -> frozenset[int]:
    return frozenset(range(first, last + 1))


@lru_cache(maxsize=4096)
def parse_period(text: str) -> Period | None:
    """None if it is not a period within one calendar year."""
    with contextlib.suppress(NumberError):  # a spreadsheet may have dressed 2024 up as a number
        if (number := parse_number(text)).is_integer():
            text = f"{number:.0f}"
    text = re.sub(r"[ T]\d\d?:\d\d.*$", "", text)
    words = re.sub(rf"^({_YEAR})(\d\d)(\d\d)?$", r"\1 \2 \3", folded(text))
    words = re.sub(rf"^({_MONTH}) (\d\d)$", r"\1 20\2", words)  # Excel's Jan-24
    words = re.sub(r"^(\d\d? \d\d?) (\d\d)$", r"\1 20\2", words)
    years = set(re.findall(rf"(?<!\d){_YEAR}(?!\d)", words))
    if len(years) != 1 or (re.fullmatch(rf"{_YEAR}/\d\d", text) and int(text[-2:]) > 12):
        return None
    year = int(years.pop())
    rest = " ".join(re.sub(_JOINING, " ", words.replace(str(year), " ")).split())
    if not rest:
        return Period(year)
    if re.fullmatch(rf"({_MONTH})( ({_MONTH}))*", rest):
        named = [
            number
            for word in rest.split()
            for number, name in enumerate(_MONTH_NAMES, 1)
            if re.fullmatch(name, word)
        ]
        return Period(year, _months(named[0], named[-1])) if named[0] <= named[-1] else None
    for name, length in _DIVISIONS:
        if found := re.fullmatch(rf"(?:{name}) ?(\d\d?)|(\d){_ORDINAL} ?(?:{name})", rest):
            last = int(found[1] or found[2]) * length
            return Period(year, _months(last - length + 1, last)) if 0 < last <= 12 else None
    if re.fullmatch(r"\d\d?", rest):
        return Period(year, _months(int(rest), int(rest))) if 1 <= int(rest) <= 12 else None
    # Only the year of a date matters, so whether the day or the month comes first does not.
    if re.fullmatch(rf"(\d\d?|{_MONTH}) (\d\d?|{_MONTH})|(w|week) ?\d\d?( \d\d?)*", rest):
        return Period(year, frozenset(), rest)
    return None


def split_off_period(header: str) -> tuple[str, Period | None]:
    """`Confirmed Jan to Mar 2024` as its label and its period, which may come first or last."""
    words = header.split()
    if re.search(_YEAR, header):
        for length in range(len(words), 0, -1):
            for period, label in (
                (words[:length], words[length:]),
                (words[-length:], words[:-length]),
            ):
                if parsed := parse_period(" ".join(period)):
                    return " ".join(label).strip(" -–,:"), parsed
        if found := re.fullmatch(rf"(.+?)[_.]({_YEAR}\w*)", header):
            return (found[1], parsed) if (parsed := parse_period(found[2])) else (header, None)
    return header, None
