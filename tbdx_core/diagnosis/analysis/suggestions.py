"""The prevalence that an area's testing data point to. A hint, never applied by itself."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tbdx_core.base.arrays import Draws
from tbdx_core.base.interval import Estimate
from tbdx_core.base.messages import Text, say
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.model.cascade import Model, first_test
from tbdx_core.diagnosis.model.notifications import Notifications
from tbdx_core.diagnosis.model.prevalence import prevalence_giving
from tbdx_core.diagnosis.model.priors import PREVALENCE, Priors
from tbdx_core.diagnosis.model.refit import DRAWS, prior_scores
from tbdx_core.diagnosis.model.scenarios import TODAY, Levers

Evidence = Literal["rdt_positivity", "evaluated"]


@dataclass(frozen=True)
class Suggestion:
    evidence: Evidence
    reported: float
    prevalence: Estimate | None = None
    problem: Text = ""  # why there is no prevalence

    @property
    def setting(self) -> float | None:
        """To the nearest step of the slider."""
        return self.prevalence and round(self.prevalence.centre, 2)


def suggestions(settings: Settings, area: str) -> list[Suggestion]:
    data = settings.data
    if area not in data.names:
        return []
    notifications, members = Notifications.of(*data.inputs(area)), data.areas.iloc[data.rows(area)]
    draws = settings.priors.at(prior_scores(settings.seed))

    def implied_by(positivity: Draws | float, priors: Priors, levers: Levers) -> Draws:
        with_tb, without_tb = (
            first_test(Model(draws, priors, prevalence), notifications, levers).confirmed[0]
            for prevalence in (1, 0)
        )
        return prevalence_giving(positivity, with_tb, 1 - without_tb)

    found = []
    # A group's number evaluated needs every member's. Its positivity would need counts of tests.
    positivity = np.nan if area in data.groups else members["rdt_positivity"].item()
    evaluated, confirmed = members["evaluated"].sum(skipna=False), notifications.confirmed.item()
    if not np.isnan(positivity):
        all_tested = settings.assuming({"untested": 0}).priors
        implied = implied_by(positivity, all_tested, Levers(rdt_scale_up=1))
        found.append(_judged("rdt_positivity", positivity, implied))
    if evaluated <= notifications.diagnosed.item():
        found.append(
            Suggestion("evaluated", evaluated, problem=say("that is no more than were diagnosed"))
        )
    elif not np.isnan(evaluated):
        # The model's number evaluated is the number confirmed over the share who test positive.
        rng = np.random.default_rng(settings.seed)
        positive = rng.beta(confirmed + 1, evaluated - confirmed + 1, DRAWS)
        found.append(_judged("evaluated", evaluated, implied_by(positive, settings.priors, TODAY)))
    return found


def contrary_prevalences(settings: Settings, area: str) -> list[float]:
    """The suggested ones, lowest first, if none of their intervals holds the one assumed."""
    assumed, hints = settings.prevalence, suggestions(settings, area)
    found = {hint.setting: hint.prevalence for hint in hints if hint.setting and hint.prevalence}
    if assumed is None or assumed in found or any(p.lo <= assumed <= p.hi for p in found.values()):
        return []
    return sorted(found)


def _judged(evidence: Evidence, reported: float, implied: Draws) -> Suggestion:
    mean = float(implied.mean())
    if mean <= 0:
        problem = say("the tests' own false positives would give more positive results than that")
    elif mean < PREVALENCE.low:
        problem = say("that is barely above the tests' own false positives")
    elif mean > PREVALENCE.high:
        problem = say(
            "that would need an implausible prevalence, over {most:.0%}", most=PREVALENCE.high
        )
    else:
        limits = Estimate.of(np.clip(implied, 0, 1))
        return Suggestion(evidence, reported, limits._replace(centre=mean))
    return Suggestion(evidence, reported, problem=problem)
