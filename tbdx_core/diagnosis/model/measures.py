"""Everything that tbdx reports: a count of people with some outcomes, or a ratio of two counts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tbdx_core.base.arrays import Array, Draws
from tbdx_core.diagnosis.model.cascade import Outcome

_CONFIRMED_TRUE, _CONFIRMED_FALSE = (Outcome.CONFIRMED_TRUE,), (Outcome.CONFIRMED_FALSE,)
_CLINICAL_TRUE, _CLINICAL_FALSE = (Outcome.CLINICAL_TRUE,), (Outcome.CLINICAL_FALSE,)
_TP, _FP = _CONFIRMED_TRUE + _CLINICAL_TRUE, _CONFIRMED_FALSE + _CLINICAL_FALSE
_FN, _TN = (Outcome.MISSED,), (Outcome.CLEARED,)
_EVERYONE = tuple(Outcome)


@dataclass(frozen=True)
class Measure:
    name: str
    label: str  # in plain words
    term: str  # as the paper would say it
    counted: tuple[Outcome, ...]
    among: tuple[Outcome, ...] = ()

    @property
    def kind(self) -> Literal["count", "share", "ratio"]:
        if not self.among:
            return "count"
        return "share" if set(self.counted) <= set(self.among) else "ratio"

    def counts(self, people: Array) -> tuple[Draws, ...]:
        """The count, or the two counts, that this measure is made of. Counts add across areas."""
        return tuple(
            sum((people[outcome] for outcome in outcomes[1:]), people[outcomes[0]])
            for outcomes in (self.counted, self.among)
            if outcomes
        )

    @staticmethod
    def from_counts(counted: Draws, among: Draws | None = None) -> Draws:
        # A floor of a billionth of a person keeps a ratio finite where nobody is left in a class.
        return counted if among is None else counted / np.maximum(among, 1e-9)

    def of(self, people: Array) -> Draws:
        return self.from_counts(*self.counts(people))


_MEASURES = (
    Measure("evaluated", "Evaluated for TB", "cohort", _EVERYONE),
    Measure("with_tb", "Have TB", "true cases", _TP + _FN),
    Measure("true_positive", "Have TB, and are diagnosed", "true positives", _TP),
    Measure("false_positive", "Diagnosed with TB but don't have it", "false positives", _FP),
    Measure("false_negative", "Have TB but are missed", "false negatives", _FN),
    Measure("true_negative", "Don't have TB, and are cleared", "true negatives", _TN),
    Measure(
        "confirmed",
        "Confirmed by a test",
        "bacteriologically confirmed",
        _CONFIRMED_TRUE + _CONFIRMED_FALSE,
    ),
    Measure("incorrect", "Given the wrong answer", "incorrect diagnoses", _FP + _FN),
    Measure("sensitivity", "People with TB who are diagnosed", "sensitivity", _TP, _TP + _FN),
    Measure("specificity", "People without TB who are cleared", "specificity", _TN, _TN + _FP),
    Measure("ppv", "Diagnoses that are right", "positive predictive value", _TP, _TP + _FP),
    Measure("npv", "All-clears that are right", "negative predictive value", _TN, _TN + _FN),
    Measure("correct", "People given the right answer", "accuracy", _TP + _TN, _EVERYONE),
    Measure("yield", "People evaluated who are diagnosed", "yield", _TP + _FP, _EVERYONE),
    Measure("fdr", "Diagnoses that are wrong", "false discovery rate", _FP, _TP + _FP),
    Measure("for", "All-clears that are wrong", "false omission rate", _FN, _TN + _FN),
    Measure(
        "test_sensitivity",
        "People with TB who test positive",
        "first test's sensitivity",
        _CONFIRMED_TRUE,
        _TP + _FN,
    ),
    Measure(
        "test_specificity",
        "People without TB who don't test positive",
        "first test's specificity",
        _CLINICAL_FALSE + _TN,
        _FP + _TN,
    ),
    Measure(
        "clinical_sensitivity",
        "Remaining TB that clinicians find",
        "clinical sensitivity",
        _CLINICAL_TRUE,
        _CLINICAL_TRUE + _FN,
    ),
    Measure(
        "clinical_specificity",
        "Remaining people without TB whom clinicians clear",
        "clinical specificity",
        _TN,
        _CLINICAL_FALSE + _TN,
    ),
    Measure(
        "clinical_share_of_true_positives",
        "Right diagnoses that are made clinically",
        "clinical share of true positives",
        _CLINICAL_TRUE,
        _TP,
    ),
    Measure(
        "clinical_share_of_false_positives",
        "Wrong diagnoses that are made clinically",
        "clinical share of false positives",
        _CLINICAL_FALSE,
        _FP,
    ),
    Measure(
        "false_positives_per_false_negative",
        "Wrong diagnoses for each missed case",
        "false positives per false negative",
        _FP,
        _FN,
    ),
    Measure(
        "confirmed_true_positive", "Confirmed, with TB", "confirmed true positives", _CONFIRMED_TRUE
    ),
    Measure(
        "confirmed_false_positive",
        "Confirmed, without TB",
        "confirmed false positives",
        _CONFIRMED_FALSE,
    ),
    Measure(
        "clinical_true_positive", "Clinical, with TB", "clinical true positives", _CLINICAL_TRUE
    ),
    Measure(
        "clinical_false_positive",
        "Clinical, without TB",
        "clinical false positives",
        _CLINICAL_FALSE,
    ),
)
MEASURES = {measure.name: measure for measure in _MEASURES}
