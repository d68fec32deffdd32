"""A latent class analysis in words, for the page and the command line."""

from tbdx_core.accuracy.analysis.findings import COMPOSITE, INDEPENDENT, AccuracyFindings, Answer
from tbdx_core.accuracy.analysis.request import Request
from tbdx_core.accuracy.model.measures import StudyMeasure
from tbdx_core.accuracy.model.missing import METHODS, MNAR
from tbdx_core.accuracy.model.patterns import GROUPS
from tbdx_core.accuracy.model.priors import FACTORS, PREVALENCE, SENSITIVITY, SPECIFICITY, Prior
from tbdx_core.accuracy.model.probit import CLASSES, NO_TB, TB
from tbdx_core.base import language
from tbdx_core.base.interval import Estimate
from tbdx_core.base.messages import Message, Number, Text, joined, listed, plural, say
from tbdx_core.display.numbers import Written, share, whole
from tbdx_core.display.wording import tr

FACTOR_LABELS = dict(
    zip(
        FACTORS,
        (
            say("TB among the eligible but unverified, as a share of that among the verified"),
            say("TB among the ineligible, as a share of that among the verified"),
            say("Positive bacteriological results among the unverified, as a share of the usual"),
        ),
        strict=True,
    )
)
_STRATA = dict(
    zip(
        ("", *GROUPS),
        (say("everyone"), say("verified"), say("eligible but unverified"), say("ineligible")),
        strict=True,
    )
)
_PRIOR_LABELS = {
    SENSITIVITY: say("Sensitivity of {test}"),
    SPECIFICITY: say("Specificity of {test}"),
    PREVALENCE: say("Prevalence"),
}
_MEASURE_LABELS = {
    SENSITIVITY: say("{test}: sensitivity"),
    SPECIFICITY: say("{test}: specificity"),
    PREVALENCE: say("Prevalence"),
}
_SHARED_MECHANISM: dict[tuple[int, ...], Message] = {
    CLASSES: say("{tests} share a mechanism in people with or without TB."),
    (TB,): say("{tests} share a mechanism in people with TB."),
    (NO_TB,): say("{tests} share a mechanism in people without TB."),
}
# By the target's measure, and whether it was reached.
_BEST_CUT_OFF = {
    (SENSITIVITY, True): say(
        "Of the cut-offs tried, the best for a sensitivity of {aim:.4g}% is {test} ≥ {cut_off:g}, "
        "which gives {reached}."
    ),
    (SPECIFICITY, True): say(
        "Of the cut-offs tried, the best for a specificity of {aim:.4g}% is {test} ≥ {cut_off:g}, "
        "which gives {reached}."
    ),
    (SENSITIVITY, False): say(
        "No cut-off that was tried reaches a sensitivity of {aim:.4g}%. The nearest is {test} ≥ "
        "{cut_off:g}, which gives {reached}."
    ),
    (SPECIFICITY, False): say(
        "No cut-off that was tried reaches a specificity of {aim:.4g}%. The nearest is {test} ≥ "
        "{cut_off:g}, which gives {reached}."
    ),
}
_POOR_FIT = 0.05
IF_CHAINS_DISAGREE = say(
    "Usually the data can be explained in more than one way, and averaging those would mislead. "
    "Declare which tests share a mechanism, or add what is already known as priors."
)


def percent(estimate: Estimate) -> Written:
    """Near 0 or 100%, a second decimal, since there a tenth of a point matters."""
    if estimate.hi < 0.005 or estimate.lo > 0.995:
        median, lo, hi = (Number(100 * each, ".2f") for each in estimate)
        return Written(tr("{number}%", number=median), f"{lo}–{hi}")
    return share(estimate)


def labelled(label: Text, value: object) -> Message:
    return say("{label}: {value}", label=label, value=value)


def prior_label(name: str) -> Message:
    test, _, measure = name.rpartition(".")
    return FACTOR_LABELS.get(name) or _PRIOR_LABELS[measure].of(test=test)


def prior_text(name: str, prior: Prior) -> Message:
    return say("{label}: {value}.", label=prior_label(name), value=percent(Estimate(*prior.shares)))


def method_name(answer: Answer, request: Request) -> Text:
    if answer.approach == INDEPENDENT:
        return say("Latent class, tests assumed independent")
    approach = say("Composite reference") if answer.approach == COMPOSITE else say("Latent class")
    return joined([approach, *[METHODS[answer.missing].tag] * request.has_gaps], ", ")


def failures(findings: AccuracyFindings) -> list[Message]:
    """Why each of the other methods gave no result."""
    failed = [each for each in findings.others if each.fault]
    return [labelled(method_name(each, findings.request), each.fault) for each in failed]


def title(request: Request) -> Text:
    patterns, assumptions = request.patterns, request.assumptions
    parts = [
        plural(
            "{people} person, {tests} tests",
            "{people} people, {tests} tests",
            patterns.people,
            people=whole(patterns.people),
            tests=len(patterns.tests),
        ),
        say("dependence") if assumptions.dependence else say("independent"),
        *(say("by {covariate}", covariate=covariate.name) for covariate in patterns.covariates),
        *[request.method.tag] * request.has_gaps,
        *[say("priors")] * bool(assumptions.priors),
    ]
    return joined(parts, "; ")


def settings(findings: AccuracyFindings) -> list[Text]:
    """All that was assumed, one sentence at a time."""
    request = findings.request
    assumptions = request.assumptions
    lines: list[Text] = [
        _SHARED_MECHANISM[group.classes].of(tests=listed(group.tests))
        for group in assumptions.dependence
    ] or [say("The tests err independently of each other.")]
    for covariate in request.patterns.covariates:
        tests = joined(assumptions.effects.get(covariate.name, ()), ", ")
        effect = (
            say("{covariate} affects prevalence and the accuracy of {tests}.")
            if tests
            else say("{covariate} affects prevalence.")
        )
        lines.append(effect.of(covariate=covariate.name, tests=tests))
    if request.has_gaps:
        tests = joined(request.bacteriological, ", ")
        lines.append(say("Missing {tests}: {method}", tests=tests, method=request.method.help))
    if request.score:
        lines.append(
            say(
                "{test} is positive at {cut_off:g} or more.",
                test=request.score.test,
                cut_off=findings.cut_off,
            )
        )
    priors = {name: prior for name, prior in assumptions.priors.items() if name not in FACTORS}
    lines += [say("Prior. {prior}", prior=prior_text(*each)) for each in priors.items()]
    return [*lines, say("Seed {seed}.", seed=request.seed)]


def settings_for_download(findings: AccuracyFindings) -> str:
    with language.speaking(language.ENGLISH):
        return str(joined(settings(findings)))


def factor_priors(findings: AccuracyFindings) -> list[Message]:
    """Empty unless some answer used them."""
    request, answers = findings.request, (findings.answer, *findings.others)
    if not (request.has_gaps and any(answer.missing == MNAR.name for answer in answers)):
        return []
    return [prior_text(name, request.assumptions.prior(name)) for name in FACTORS]


def cut_off_verdict(findings: AccuracyFindings) -> Text:
    """Empty unless there was a choice of cut-offs."""
    score = findings.request.score
    if score is None or len(score.cut_offs) == 1:
        return ""
    target = score.target
    reached = findings.answer.estimates[StudyMeasure(score.test, target.measure)]
    best = _BEST_CUT_OFF[target.measure, reached.centre >= target.value].of(
        aim=100 * target.value, test=score.test, cut_off=findings.cut_off, reached=percent(reached)
    )
    failed = [Number(cut_off, "g") for cut_off, each in findings.curve.items() if each.fault]
    if not failed:
        return best
    return joined(
        [best, say("The fit did not converge at {cut_offs}.", cut_offs=joined(failed, ", "))]
    )


def agreement_verdict(answer: Answer) -> tuple[Text, bool]:
    """A sentence, and whether the model fits."""
    counted = say(
        "Patterns of results outside the expected range: {surprising} of {patterns}.",
        surprising=sum(each.is_surprising for each in answer.patterns),
        patterns=len(answer.patterns),
    )
    if answer.p_value is not None and answer.p_value >= _POOR_FIT:
        return joined([say("The model reproduces the data."), counted]), True
    verdict = say("The model fits poorly, so the estimates may be far off.")
    advice = say("Some tests probably share a mechanism that has not been declared.")
    return joined([verdict, counted, advice]), False


def measure_name(measure: StudyMeasure) -> Message:
    return _MEASURE_LABELS[measure.name].of(test=measure.test)


def stratum_name(stratum: str) -> Text:
    """A covariate's level is in the user's own words."""
    return _STRATA.get(stratum, stratum)


def row_name(measure: StudyMeasure, findings: AccuracyFindings) -> Text:
    """The test, with a score's cut-off and any group of people."""
    score, test = findings.request.score, joined([measure.test])
    if score and score.test == measure.test and findings.cut_off is not None:
        test = joined([measure.test, Number(findings.cut_off, "g")], " ≥ ")
    return joined([test, measure.stratum and stratum_name(measure.stratum)], ", ")
