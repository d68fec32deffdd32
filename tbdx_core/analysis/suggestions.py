"""The prevalence that an area's testing data point to. A hint, never applied by itself."""

from dataclasses import dataclass

import numpy as np

from tbdx_core.analysis.settings import Settings
from tbdx_core.arrays import Draws
from tbdx_core.diagnosis.cascade import Model, first_test
from tbdx_core.diagnosis.prevalence import prevalence_giving
from tbdx_core.diagnosis.priors import PREVALENCE
from tbdx_core.diagnosis.refit import DRAWS, prior_scores
from tbdx_core.diagnosis.scenarios import TODAY, Levers
from tbdx_core.interval import Estimate
from tbdx_core.reports.numbers import whole


@dataclass(frozen=True)
class Suggestion:
    evidence: str
    prevalence: Estimate | None = None
    problem: str = ""  # why there is no prevalence


def suggestions(settings: Settings, area: str) -> list[Suggestion]:
    data = settings.data
    if area not in data.areas.index:
        return []
    reported, notifications = data.areas.loc[area], data.notifications[data.rows(area)]
    draws = settings.priors.at(prior_scores(settings.seed))

    def invert(
        evidence: str, positivity: Draws | float, assumed: Settings, levers: Levers
    ) -> Suggestion:
        def positive_among(prevalence: float) -> Draws:
            model = Model(draws, assumed.priors, prevalence)
            return first_test(model, notifications, levers).confirmed[0]

        implied = prevalence_giving(positivity, positive_among(1), 1 - positive_among(0))
        return _judged(evidence, implied)

    found = []
    if not np.isnan(reported["rdt_positivity"]):
        evidence = f"{reported['rdt_positivity']:.1%} of rapid tests were positive"
        all_tested = settings.assuming({"untested": 0})
        found.append(
            invert(evidence, reported["rdt_positivity"], all_tested, Levers(rdt_scale_up=1))
        )
    if not np.isnan(evaluated := reported["evaluated"]):
        # The model's number evaluated is the number confirmed over the share who test positive.
        evidence, confirmed = f"{whole(evaluated)} people were evaluated", reported["confirmed"]
        if evaluated <= notifications.diagnosed.item():
            found.append(Suggestion(evidence, problem="that is no more than were diagnosed"))
        else:
            rng = np.random.default_rng(settings.seed)
            positivity = rng.beta(confirmed + 1, evaluated - confirmed + 1, DRAWS)
            found.append(invert(evidence, positivity, settings, TODAY))
    return found


def _judged(evidence: str, implied: Draws) -> Suggestion:
    mean = float(implied.mean())
    if mean <= 0:
        problem = "the tests' own false positives would give more positive results than that"
    elif mean < PREVALENCE.low:
        problem = "that is barely above the tests' own false positives"
    elif mean > PREVALENCE.high:
        problem = f"that would need an implausible prevalence, over {PREVALENCE.high:.0%}"
    else:
        return Suggestion(evidence, Estimate.of(np.clip(implied, 0, 1))._replace(mean=mean))
    return Suggestion(evidence, problem=problem)
