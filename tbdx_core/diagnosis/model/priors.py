"""The model's parameters, their priors, and the paper's specifications.

The priors are a reconstruction: see "Priors" in docs/model.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit, logit

from tbdx_core.base.arrays import Array, Draws
from tbdx_core.base.errors import unknown
from tbdx_core.base.messages import (
    say,
)
from tbdx_core.base.quantity import Quantity
from tbdx_core.diagnosis.model.roc import RocCurve

RECONSTRUCTED = (
    "The priors are reconstructed: we did not have the paper's table of them, so some come from "
    "the literature and others were calibrated to return its published results."
)

PREVALENCE = Quantity(
    "prevalence",
    "Prevalence among people evaluated",
    "Of the people checked for TB, the share who truly have it. Notifications cannot reveal it, "
    "and it is the largest unknown. Lower prevalence means more false positives.",
    0.01,
    0.60,
)


@dataclass(frozen=True, kw_only=True)
class Parameter(Quantity):
    """A share is normal on the logit scale, anything else on its own. With no sd it is fixed."""

    centre: float
    sd: float | None
    basis: str

    @property
    def spread(self) -> Quantity:
        scale = "logit" if self.is_share else "parameter's own"
        return Quantity(
            f"{self.name}_sd",
            f"{self.label}, sd",
            f"How unsure that value is, on the {scale} scale. Larger widens the intervals.",
            0.01,
            1.0,
            is_share=False,
        )


def _sensitivity(name: str, label: str, centre: float, sd: float, basis: str) -> Parameter:
    help = "Share of culture-positive TB that the test finds. Higher means fewer missed cases."
    return Parameter(name, label, help, 0.2, 0.99, 0.001, centre=centre, sd=sd, basis=basis)


def _specificity(name: str, label: str, centre: float, sd: float, basis: str) -> Parameter:
    help = "Share of people without TB who test negative. Higher means fewer false positives."
    return Parameter(name, label, help, 0.8, 0.999, 0.001, centre=centre, sd=sd, basis=basis)


def _shift(name: str, label: str, when: str, centre: float, sd: float) -> Parameter:
    help = (
        f"How much more readily clinicians diagnose TB {when}, in probits. Higher moves clinical "
        "diagnoses, right and wrong, towards these patients."
    )
    basis = "literature (Kim 2025), scale calibrated"
    return Parameter(name, label, help, -1, 1, is_share=False, centre=centre, sd=sd, basis=basis)


_PARAMETERS = (
    _sensitivity(
        "smear_sensitivity_hiv_neg", "Smear sensitivity, without HIV", 0.64, 0.21, "calibrated"
    ),
    _sensitivity(
        "smear_sensitivity_hiv_pos",
        "Smear sensitivity, with HIV",
        0.51,
        0.16,
        "literature (Cattamanchi 2009)",
    ),
    _specificity("smear_specificity", "Smear specificity", 0.983, 0.39, "calibrated"),
    _sensitivity(
        "rdt_sensitivity_hiv_neg",
        "Rapid test sensitivity, without HIV",
        0.909,
        0.27,
        "literature (Zifodya 2021)",
    ),
    _sensitivity(
        "rdt_sensitivity_hiv_pos",
        "Rapid test sensitivity, with HIV",
        0.876,
        0.42,
        "literature (Zifodya 2021)",
    ),
    _specificity("rdt_specificity", "Rapid test specificity", 0.959, 0.26, "calibrated"),
    Parameter(
        "culture_negative",
        "Culture-negative TB",
        "Share of TB that no sputum test can find. Higher means more missed cases.",
        0.01,
        0.5,
        centre=0.15,
        sd=0.28,
        basis="calibrated",
    ),
    Parameter(
        "roc_a",
        "Clinicians' skill (ROC a)",
        "How well clinicians tell TB from other illness after a negative test. At 0 they do no "
        "better than chance. Higher means fewer errors of both kinds.",
        0.0,
        3.0,
        is_share=False,
        centre=1.26,
        sd=0.08,
        basis="calibrated",
    ),
    Parameter(
        "roc_b",
        "Curve's slope (ROC b)",
        "The shape of the curve. Higher makes cautious clinicians find less of the TB, which "
        "means more errors of both kinds in most countries.",
        0.4,
        1.6,
        is_share=False,
        centre=0.85,
        sd=None,
        basis="calibrated",
    ),
    _shift("hiv_shift", "Readiness to diagnose, with HIV", "in people with HIV", 0.52, 0.16),
    _shift(
        "rdt_shift",
        "Readiness to diagnose, after a rapid test",
        "after a negative rapid test than after a negative smear",
        -0.26,
        0.11,
    ),
    Parameter(
        "untested",
        "Evaluated without any test (κ)",
        "Share of people who get neither smear nor rapid test, and are judged only clinically. "
        "Higher means more missed cases.",
        0.0,
        0.6,
        centre=0.0,
        sd=None,
        basis="the paper",
    ),
)
PARAMETERS = {parameter.name: parameter for parameter in _PARAMETERS}

# The parameters that have a spread, in the order in which Stan takes them.
UNCERTAIN = tuple(parameter for parameter in _PARAMETERS if parameter.sd is not None)

# Everything that `--set` accepts: each centre, and each spread as NAME_sd.
ASSUMPTIONS: dict[str, Quantity] = {**PARAMETERS, **{p.spread.name: p.spread for p in UNCERTAIN}}


@dataclass(frozen=True)
class Specification:
    name: str
    label: str
    changes: Mapping[str, float] = field(default_factory=dict)


_SPECIFICATIONS = (
    Specification("main", "Main analysis"),
    Specification(
        "mtb-rif",
        "Older rapid test (Xpert MTB/RIF)",
        {
            "rdt_sensitivity_hiv_neg": 0.88,
            "rdt_sensitivity_hiv_neg_sd": 0.22,
            "rdt_sensitivity_hiv_pos": 0.81,
            "rdt_sensitivity_hiv_pos_sd": 0.18,
            "rdt_specificity": 0.98,
            "rdt_specificity_sd": 0.16,
        },
    ),
    Specification("optimistic", "Optimistic about clinicians", {"roc_a": 1.76}),
    Specification("pessimistic", "Pessimistic about clinicians", {"roc_a": 0.76}),
    Specification("untested", "A quarter are never tested", {"untested": 0.25}),
)
SPECIFICATIONS = {specification.name: specification for specification in _SPECIFICATIONS}

_MAIN = {p.name: p.centre for p in _PARAMETERS} | {
    p.spread.name: p.sd for p in UNCERTAIN if p.sd is not None
}


@dataclass(frozen=True)
class Priors:
    """A value for every one of ASSUMPTIONS. Equal priors compare and hash as equal."""

    values: tuple[float, ...]

    @classmethod
    def of(cls, spec: str = "main", changes: Mapping[str, float | str] | None = None) -> "Priors":
        if spec not in SPECIFICATIONS:
            raise unknown(say("Unknown specification {given!r}."), spec, SPECIFICATIONS)
        values = _MAIN | dict(SPECIFICATIONS[spec].changes)
        for name, value in (changes or {}).items():
            if name not in ASSUMPTIONS:
                raise unknown(say("Unknown assumption {given!r}."), name, ASSUMPTIONS)
            values[name] = ASSUMPTIONS[name].check(value)
        return cls(tuple(values[name] for name in ASSUMPTIONS))

    def as_dict(self) -> dict[str, float]:
        return dict(zip(ASSUMPTIONS, self.values, strict=True))

    def __getitem__(self, name: str) -> float:
        return self.as_dict()[name]

    @property
    def locations(self) -> Array:
        """The mean of each uncertain parameter on the scale where it is normal."""
        values = self.as_dict()
        return np.array(
            [logit(values[p.name]) if p.is_share else values[p.name] for p in UNCERTAIN]
        )

    @property
    def scales(self) -> Array:
        values = self.as_dict()
        return np.array([values[p.spread.name] for p in UNCERTAIN])

    @property
    def curve(self) -> RocCurve:
        """The ROC curve at its prior centre."""
        return RocCurve(self["roc_a"], self["roc_b"])

    def score(self, name: str, draws: Draws) -> Draws:
        """The inverse of `at` for one parameter. The threshold is its own score."""
        if name not in PARAMETERS:
            return draws
        place = UNCERTAIN.index(PARAMETERS[name])
        scaled = logit(draws) if PARAMETERS[name].is_share else draws
        return (scaled - self.locations[place]) / self.scales[place]

    def at(self, scores: Array) -> dict[str, Draws]:
        """The uncertain parameters at standard-normal `scores`, whose first axis is UNCERTAIN."""
        return {
            p.name: expit(location + scale * score) if p.is_share else location + scale * score
            for p, location, scale, score in zip(
                UNCERTAIN, self.locations, self.scales, scores, strict=True
            )
        }
