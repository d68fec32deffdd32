"""How often the 95% intervals hold the truth in simulated surveys: Table 2 of Keter et al. 2024."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from tbdx_core.accuracy.analysis.findings import INDEPENDENT, Answer
from tbdx_core.accuracy.analysis.request import Request
from tbdx_core.accuracy.analysis.task import Analysis
from tbdx_core.accuracy.inputs.study import AccuracyStudy
from tbdx_core.accuracy.model import survey
from tbdx_core.accuracy.model.measures import StudyMeasure
from tbdx_core.accuracy.model.missing import AS_NEGATIVE, COMPLETE_CASE, MAR, MICE, MNAR
from tbdx_core.accuracy.model.priors import PREVALENCE, SENSITIVITY, SPECIFICITY
from tbdx_core.sampling.embedded import Embedded

SURVEYS, IMPUTED_SURVEYS = 100, 5
TRUTH = {StudyMeasure("", PREVALENCE): survey.Survey().prevalence} | {
    StudyMeasure(test, name): value
    for test, *values in zip(survey.TESTS, survey.SENSITIVITIES, survey.SPECIFICITIES, strict=True)
    for name, value in zip((SENSITIVITY, SPECIFICITY), values, strict=True)
}


def analysis_of(design: survey.Survey, seed: int, screening: bool) -> Analysis:
    patterns = design.simulate(10_000, seed).patterns
    request = Request.of(AccuracyStudy(patterns), survey.DEPENDENCE, screening=screening, seed=seed)
    return Analysis(request, patterns, Embedded())


def main(surveys: int = SURVEYS) -> None:
    answers: dict[str, list[Answer]] = defaultdict(list)
    for seed in range(1, surveys + 1):
        exact = analysis_of(survey.Survey(missing_at_random=True), seed, screening=False)
        answers["mar, default priors, results missing exactly at random"].append(
            exact.latent_class(MAR)
        )
        papers = analysis_of(survey.Survey(), seed, screening=True)
        for method in [MAR, MNAR, AS_NEGATIVE, COMPLETE_CASE] + [MICE] * (seed <= IMPUTED_SURVEYS):
            answers[method.name].append(papers.latent_class(method))
        answers["mar, independence assumed"].append(papers.latent_class(MAR, INDEPENDENT))
        for method in (AS_NEGATIVE, COMPLETE_CASE):
            answers[f"composite, {method.name}"].append(papers.composite(method))
    print("10,000 people. Unless it says otherwise: the paper's design, and the screening priors.")
    for name, found in answers.items():
        _report(name, found)


def _report(name: str, answers: Sequence[Answer]) -> None:
    converged = [answer for answer in answers if not answer.fault]
    print(f"\n{name}: {len(converged)} of {len(answers)} fits converged")
    covered = []
    for key, truth in TRUTH.items():
        if found := [each.estimates[key] for each in converged if key in each.estimates]:
            covered.append(np.mean([lo <= truth <= hi for _, lo, hi in found]))
            median = np.median([each.centre for each in found])
            label = f"{key.test} {key.name}".strip()
            print(
                f"  {label:<22} true {truth:6.1%}  found {median:6.1%}  covered {covered[-1]:4.0%}"
            )
    print(f"  All intervals: {np.mean(covered):.1%} covered")
