"""The burden figures in plain words. These are plain text, which a page must escape."""

from tbdx_core.base.interval import Estimate
from tbdx_core.burden.analysis.comparison import Comparison, published_inputs
from tbdx_core.burden.analysis.forms import Output
from tbdx_core.burden.model.correction import Basis
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.inputs.dataset import ALL
from tbdx_core.diagnosis.reports.sentences import prevalence_caveat, where_and_when
from tbdx_core.display.numbers import Written, write_as

FIGURES = {
    "coverage": Output("People with TB who are treated", "share", "treatment coverage"),
    "notified": Output("Notified with TB", unit="all forms"),
    "untreated": Output("Have TB but are not treated", unit="or not notified"),
    "incidence": Output("Fall ill with TB", unit="incidence"),
    "deaths": Output("Die of TB", unit="by case fatality"),
    "deaths_averted": Output("Saved by treatment", unit="deaths averted"),
}
METHODS = {
    "survey": "a prevalence survey",
    "inventory": "an inventory study of diagnosed cases",
    "expert": "notifications and expert opinion",
    "adjustment": "notifications and a standard adjustment",
}
_EFFECTS = {
    Basis.SURVEY: "Incidence from a survey stays as it is, so false positives inflate coverage and "
    "hide people who are not treated.",
    Basis.NOTIFICATIONS: "Incidence from notifications falls in proportion to them, so false "
    "positives inflate incidence and deaths, but not coverage. WHO's standard adjustment nominally "
    "allows for overdiagnosis already; where it is used, this may correct twice.",
}


def written(estimate: Estimate, output: Output, change: bool = False) -> Written:
    return write_as(output.kind, estimate, change)


def opening(comparison: Comparison) -> str:
    """Where and when, admitting to any members that are left out."""
    data, area = comparison.results.data, comparison.area
    if not comparison.left_out:
        return where_and_when(data, area)
    counted = f"{len(comparison.baselines)} of {len(data.members(area))} {data.nouns}"
    return (
        f"In {counted} in {data.year}"
        if area == ALL
        else f"{where_and_when(data, area)} ({counted})"
    )


def caveat(settings: Settings) -> str:
    return f"An exploration, not WHO's estimates. {prevalence_caveat(settings)}"


def _who_method(comparison: Comparison) -> str:
    """How WHO estimates this country's incidence. Empty for a group, or a user's own figures."""
    row = published_inputs(comparison.results.data, comparison.area).get(comparison.area)
    return f"WHO's 2022 report based incidence here on {METHODS[row.method]}." if row else ""


def explanations(comparison: Comparison) -> list[str]:
    """What a reader must know before quoting the figures."""
    data, left_out = comparison.results.data, comparison.left_out
    texts = [
        _who_method(comparison),
        *(_EFFECTS[basis] for basis in comparison.bases),
        "False positives are removed from pulmonary notifications only. Extrapulmonary "
        "notifications stay as they are.",
        "Deaths use WHO's case-fatality ratios, with no allowance for ART, so they differ from the "
        "deaths that WHO publishes. Coverage is capped at 100%.",
        f"Incidence: {comparison.source}.",
    ]
    if comparison.is_pooled:
        texts.append("A group's coverage weights each country by its uncorrected incidence.")
    if left_out:
        names = ", ".join(map(data.name, left_out))
        texts.append(f"Left out, for want of an estimate of incidence: {names}.")
    return [text for text in texts if text]


def serious_flags(comparison: Comparison) -> list[str]:
    results = comparison.results
    return [
        f"{', '.join(map(results.data.name, areas))}: {flag}. {flag.explanation}"
        for flag, areas in results.flags(comparison.area).items()
        if flag.is_serious
    ]
