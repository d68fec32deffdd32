"""The fields of a user's table, and the headers that name them in four languages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from tbdx_core.base.messages import Message, say
from tbdx_core.tables.sheet import folded


@dataclass(frozen=True)
class Field:
    name: str
    label: Message
    pattern: str = ""  # on a folded header
    unless: str = "$^"


_EXTRAPULMONARY = r"extra ?pulm|\beptb\b|\btep\b|\bep\b"
_HIV, _RAPID = (
    r"\b(hiv|vih|tbhiv|hivpos)",
    r"rapid|xpert|molecul|truenat|\b(m?wrd|rd[tx]|tdr|trm)s?\b",
)
_PERCENT = r"%|percent|pourcent|porcent|\bpct\b|proport|proporc|\b(share|rate|taux|tasa|taxa)\b"
_UNCONFIRMED = r"\b(un|(not|non|no|nao|sin|sem|sans) (\w+ )?)confirm|bacteriolog\w* negat"
_OTHER_COUNTS = f"{_EXTRAPULMONARY}|{_HIV}|{_PERCENT}|resist|\\b(mdr|rr)\\b"
_CONFIRMED = r"confirm|labconf|bacteriol|\bbact\b|\btpb ?\+|\b(p ?)?bc\b"
_CLINICAL = (
    r"clinical|cliniquem|clinicam|\bclinicos?\b|clindx|\b(cas|tb|diagnos\w+) (\w+ )?clini|"
    rf"\b(p ?)?cd\b|^cliniques?$|{_UNCONFIRMED}"
)

_COUNTS = (
    Field(
        "confirmed",
        say("Confirmed diagnoses"),
        _CONFIRMED,
        f"{_OTHER_COUNTS}|{_CLINICAL}|{_RAPID}",
    ),
    Field(
        "clinical",
        say("Clinical diagnoses"),
        _CLINICAL,
        f"{_OTHER_COUNTS}|{_RAPID}|confirm\\w* (and|or|et|ou|y|o|e|\\+) ",
    ),
    Field(
        "hiv_positive",
        say("HIV-positive"),
        _HIV,
        r"\b(neg\w*|art|arv|tarv?|cpt|unknown|inconnu)\b|^(?!.*(\bpos|\+)).*(test|stat|know|connu|"
        r"prueba|depist|conoc)",
    ),
    Field(
        "rapid_tested",
        say("Tested with a rapid test"),
        _RAPID,
        r"\bpos|\bneg|\+|detect|site|machine|module|presum|suspect|resist|"
        r"confirm\w* (by|par|por)\b",
    ),
    Field(
        "notified",
        say("Notified, all forms"),
        r"notifi|all forms|toutes (les )?formes|todas (l?as )?formas|newinc|"
        r"^total (\w+ )?(cases|cas|casos|tb)$",
        f"{_OTHER_COUNTS}|{_CONFIRMED}|{_CLINICAL}|^(?!.*form).*pulm",
    ),
    Field(
        "evaluated",
        say("Evaluated for TB"),
        r"evalu|avaliad|presum|presunt|suspe[ci]|sospech|sintomatic",
        f"{_PERCENT}|{_RAPID}|{_HIV}",
    ),
    Field("population", say("Population"), r"\b(populat|poblac|populac|habitant|pop\b)", _PERCENT),
)
_ROW_LABELS = (
    Field("area", say("Area")),
    Field("group", say("Group")),
    Field(
        "year",
        say("Year or period"),
        r"^(\w+ )?(year|annee|an|ano|anio|period\w*|quarter|trimestre|month|mois|mes|date|fecha|pe)"
        r"( (id|name|code|of \w+|de \w+))?$",
    ),
    Field(
        "indicator",
        say("Indicator (one per row)"),
        r"^(data|dx|data ?(element)?( ?name)?|indica(tor|teur|dor)( ?name)?|variable|donnees|"
        r"elements? de donnees?|(elemento de )?da[td]os)$",
    ),
    Field(
        "value", say("The indicator's value"), r"^(value|valeur|valor|count|number|nombre de cas)$"
    ),
)
FIELDS = {field.name: field for field in (*_ROW_LABELS, *_COUNTS)}
COUNTS = tuple(field.name for field in _COUNTS)
REQUIRED = {
    "area": say("area"),
    "confirmed": say("confirmed diagnoses"),
    "clinical": say("clinical diagnoses"),
}
MAY_BE_PERCENT = ("hiv_positive", "rapid_tested")
ZERO_IF_BLANK = ("confirmed", "clinical", *MAY_BE_PERCENT)

# Kinds of place, from the largest. The smallest present is the area, and the one above its group.
_PLACES = (
    "country|pays|pais",
    "group|groupe|grupo",
    "region|regiao|state|etat|estado",
    "province|provincia|departa?e?ment|departamento|county|governorate|oblast|division",
    "zone|zona|prefecture|sub ?county|lga|woreda",
    "district|distrito|municipality|municipio|commune|cercle",
    "facility|hospital|hopital|clinic|clinica|site|etablissement|formation sanitaire|structure|"
    "centre|center|centro|establecimiento|estabelecimento|unidade?",
    "area|aire|org(ani[sz]ation)? ?unit( ?name)?|unite|unit|ou|location|place|"
    "^(name|nom|nombre|nome)",
)
_NOT_A_NAME = r"\b(id|code|codigo|uid|type|tipo|level|description)\b"
# Columns that differ in these are parts of one count, and add up.
_PARTS = (
    r"\b(new|nouveau\w*|nuevos?|novos?)\b",
    r"\b(relapse\w*|rechute\w*|recaida\w*|recidiva\w*|recurrent|rel)\b",
    r"\b(unknown|inconnu\w*|desconocid\w*|desconhecid\w*|unk)\b",
    r"\b(males?|men|hommes?|hombres?|homens|masculin\w*)\b",
    r"\b(females?|women|femmes?|mujer\w*|mulher\w*|fem[ei]nin\w*)\b",
)


def field_named(header: str) -> str | None:
    """The field that a header names, places aside."""
    words = folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", header))
    for field in (*_ROW_LABELS, *_COUNTS):
        if field.pattern and re.search(field.pattern, words) and not re.search(field.unless, words):
            return field.name
    return None


def place_rank(header: str) -> float | None:
    """Higher for a smaller kind of place. DHIS2's levels come just before its unit's name."""
    words = folded(header)
    if level := re.fullmatch(r"org ?unit ?level ?(\d)", words):
        return len(_PLACES) - 2 + int(level[1]) / 10
    if re.search(_NOT_A_NAME, words) or len(words.split()) > 4:
        return None
    ranks = [rank for rank, kind in enumerate(_PLACES) if re.search(rf"\b({kind})s?\b", words)]
    specific = [rank for rank in ranks if rank < len(_PLACES) - 1]  # "Name of region" is a region
    return max(specific or ranks, default=None)


def is_percent(header: str) -> bool:
    return bool(re.search(_PERCENT, folded(header)))


def choose_among(headers: Sequence[str]) -> list[str] | None:
    """Of several headers for one field, those to add up, or None if that is not clear."""
    headers = [header for header in headers if not is_percent(header)] or headers
    parts = {
        header: {n for n, part in enumerate(_PARTS) if re.search(part, folded(header))}
        for header in headers
    }
    whole = [
        h for h in headers if not parts[h] or all(parts[h] >= other for other in parts.values())
    ]
    if len(whole) == 1:
        return whole
    apart = all(not (a <= b or b <= a) for a, b in combinations(parts.values(), 2))
    return list(headers) if apart and not any(map(is_percent, headers)) else None
