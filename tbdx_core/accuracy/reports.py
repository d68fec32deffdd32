"""A latent class analysis in words, for the page and the command line."""

from tbdx_core.accuracy.analysis.findings import COMPOSITE, INDEPENDENT, Answer, Findings
from tbdx_core.accuracy.analysis.request import Request
from tbdx_core.accuracy.model.measures import Measure
from tbdx_core.accuracy.model.missing import METHODS, MNAR
from tbdx_core.accuracy.model.priors import FACTORS, PREVALENCE, Prior
from tbdx_core.accuracy.model.probit import CLASS_NAMES, CLASSES
from tbdx_core.base.interval import Estimate
from tbdx_core.display.numbers import Written, share, whole

FACTOR_LABELS = dict(
    zip(
        FACTORS,
        (
            "TB among the eligible but unverified, as a share of that among the verified",
            "TB among the ineligible, as a share of that among the verified",
            "Positive bacteriological results among the unverified, as a share of the usual",
        ),
        strict=True,
    )
)
_POOR_FIT = 0.05
IF_CHAINS_DISAGREE = (
    "Usually the data can be explained in more than one way, and averaging those would mislead. "
    "Declare which tests share a mechanism, or add what is already known as priors."
)


def percent(estimate: Estimate) -> Written:
    """Near 0 or 100%, a second decimal, since there a tenth of a point matters."""
    if estimate.hi < 0.005 or estimate.lo > 0.995:
        median, lo, hi = (f"{100 * each:.2f}" for each in estimate)
        return Written(f"{median}%", f"{lo}–{hi}")
    return share(estimate)


def prior_label(name: str) -> str:
    test, _, measure = name.rpartition(".")
    return FACTOR_LABELS.get(name) or (
        f"{measure.capitalize()} of {test}" if test else "Prevalence"
    )


def prior_text(name: str, prior: Prior) -> str:
    return f"{prior_label(name)}: {percent(Estimate(*prior.shares))}"


def method_name(answer: Answer, request: Request) -> str:
    missing = METHODS[answer.missing].label.lower() if request.has_gaps else ""
    if answer.approach == INDEPENDENT:
        return "Latent class, tests assumed independent"
    approach = "Composite reference" if answer.approach == COMPOSITE else "Latent class"
    return f"{approach}, {missing}" if missing else approach


def title(request: Request) -> str:
    patterns, assumptions = request.patterns, request.assumptions
    parts = [
        f"{whole(patterns.people)} people, {len(patterns.tests)} tests",
        "dependence" if assumptions.dependence else "independent",
        *(f"by {covariate.name}" for covariate in patterns.covariates),
        *[request.method.label.lower()] * request.has_gaps,
        *["priors"] * bool(assumptions.priors),
    ]
    return "; ".join(parts)


def settings(findings: Findings) -> list[str]:
    """All that was assumed, one sentence at a time."""
    request = findings.request
    assumptions = request.assumptions
    lines = [
        f"{', '.join(group.tests[:-1])} and {group.tests[-1]} share a mechanism in people "
        + (
            "with or without TB."
            if group.classes == CLASSES
            else f"{CLASS_NAMES[group.classes[0]]}."
        )
        for group in assumptions.dependence
    ] or ["The tests err independently of each other."]
    for covariate in request.patterns.covariates:
        tests = ", ".join(assumptions.effects.get(covariate.name, ()))
        lines.append(
            f"{covariate.name} affects prevalence{tests and f' and the accuracy of {tests}'}."
        )
    if request.has_gaps:
        lines.append(f"Missing {', '.join(request.bacteriological)}: {request.method.help}")
    if request.score:
        lines.append(f"{request.score.test} is positive at {findings.cut_off:g} or more.")
    priors = {name: prior for name, prior in assumptions.priors.items() if name not in FACTORS}
    lines += [f"Prior. {prior_text(name, prior)}." for name, prior in priors.items()]
    return [*lines, f"Seed {request.seed}."]


def factor_priors(findings: Findings) -> list[str]:
    """Empty unless some answer used them."""
    request, answers = findings.request, (findings.answer, *findings.others)
    if not (request.has_gaps and any(answer.missing == MNAR.name for answer in answers)):
        return []
    return [f"{prior_text(name, request.assumptions.prior(name))}." for name in FACTORS]


def cut_off_verdict(findings: Findings) -> str:
    """Empty unless there was a choice of cut-offs."""
    score = findings.request.score
    if score is None or len(score.cut_offs) == 1:
        return ""
    target = score.target
    reached = findings.answer.estimates[Measure(score.test, target.measure)]
    aim = f"a {target.measure} of {100 * target.value:.4g}%"
    opening = (
        f"Of the cut-offs tried, the best for {aim} is"
        if reached.centre >= target.value
        else f"No cut-off that was tried reaches {aim}. The nearest is"
    )
    failed = ", ".join(f"{cut_off:g}" for cut_off, each in findings.curve.items() if each.fault)
    return f"{opening} {score.test} ≥ {findings.cut_off:g}, which gives {percent(reached)}." + (
        failed and f" The fit did not converge at {failed}."
    )


def agreement_verdict(answer: Answer) -> tuple[str, bool]:
    """A sentence, and whether the model fits."""
    surprising, patterns = sum(each.is_surprising for each in answer.patterns), len(answer.patterns)
    counted = f"Patterns of results outside the expected range: {surprising} of {patterns}."
    if answer.p_value is not None and answer.p_value >= _POOR_FIT:
        return f"The model reproduces the data. {counted}", True
    return (
        f"The model fits poorly, so the estimates may be far off. {counted} Some tests probably "
        "share a mechanism that has not been declared.",
        False,
    )


def measure_name(measure: Measure) -> str:
    return "Prevalence" if measure.name == PREVALENCE else f"{measure.test}: {measure.name}"


def row_name(measure: Measure, findings: Findings) -> str:
    """The test, with a score's cut-off and any group of people."""
    score = findings.request.score
    cut_off = f" ≥ {findings.cut_off:g}" if score and score.test == measure.test else ""
    return measure.test + cut_off + (measure.stratum and f", {measure.stratum}")
