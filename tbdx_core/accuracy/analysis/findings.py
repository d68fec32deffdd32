"""What an analysis found, and the file that holds it. docs/formats.md describes the file."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tbdx_core.accuracy.analysis.request import Request
from tbdx_core.accuracy.model.measures import MeasureDraws, StudyMeasure
from tbdx_core.accuracy.model.priors import SENSITIVITY, SPECIFICITY
from tbdx_core.base.archive import archive_bytes, read_archive
from tbdx_core.base.errors import StoreError
from tbdx_core.base.interval import Estimate
from tbdx_core.base.messages import Text, from_stored, say, to_stored
from tbdx_core.sampling.stored_fit import StoredFit

FORMAT_VERSION = 2
LATENT_CLASS, INDEPENDENT, COMPOSITE = "latent-class", "independent", "composite"


def medians(measures: MeasureDraws) -> dict[StudyMeasure, Estimate]:
    """With 95% intervals. The papers report medians, so one is each estimate's centre."""
    quantiles = {key: np.quantile(draws, (0.5, 0.025, 0.975)) for key, draws in measures.items()}
    return {key: Estimate(*values.tolist()) for key, values in quantiles.items()}


@dataclass(frozen=True)
class PatternCount:
    results: list[int]
    observed: int
    expected: float
    lo: float
    hi: float

    @property
    def is_surprising(self) -> bool:
        return not self.lo <= self.observed <= self.hi


@dataclass(frozen=True)
class Answer:
    """From one method. A fit that failed has a `fault`, and nothing else."""

    approach: str  # LATENT_CLASS, INDEPENDENT or COMPOSITE
    missing: str
    estimates: dict[StudyMeasure, Estimate] = field(default_factory=dict)
    fault: Text = ""
    unknowns: int | None = None
    deviance: float | None = None
    rmse: float | None = None
    p_value: float | None = None  # posterior predictive; small if the model fits poorly
    patterns: list[PatternCount] = field(default_factory=list)

    def accuracy(self, test: str, stratum: str = "") -> tuple[Estimate, Estimate]:
        """Sensitivity and specificity."""
        return (
            self.estimates[StudyMeasure(test, SENSITIVITY, stratum)],
            self.estimates[StudyMeasure(test, SPECIFICITY, stratum)],
        )

    def to_json(self) -> dict[str, Any]:
        estimates = [[*key, *estimate] for key, estimate in self.estimates.items()]
        patterns, fault = list(map(asdict, self.patterns)), to_stored(self.fault)
        return vars(self) | {"estimates": estimates, "patterns": patterns, "fault": fault}

    @classmethod
    def from_json(cls, held: dict[str, Any]) -> "Answer":
        estimates = {StudyMeasure(*row[:3]): Estimate(*row[3:]) for row in held["estimates"]}
        patterns = [PatternCount(**each) for each in held["patterns"]]
        fault = from_stored(held["fault"])
        return replace(cls(**held), estimates=estimates, patterns=patterns, fault=fault)


@dataclass(frozen=True)
class AccuracyFindings:
    stored: StoredFit  # the main fit; of several imputations, the first, or the one that failed
    answer: Answer
    others: list[Answer]
    curve: dict[float, Answer]  # at each of a score's cut-offs
    cut_off: float | None  # the one that `answer` and `others` use

    @cached_property
    def request(self) -> Request:
        return Request.from_payload(self.stored.request)

    @property
    def comparable(self) -> list[Answer]:
        """The models that were fitted to the same data, so that their deviances can be compared."""
        rivals = [each for each in self.others if each.approach == INDEPENDENT and not each.fault]
        return [self.answer, *rivals]

    def to_bytes(self) -> bytes:
        header = {
            "format_version": FORMAT_VERSION,
            "answers": [answer.to_json() for answer in (self.answer, *self.others)],
            "curve": [[cut_off, answer.to_json()] for cut_off, answer in self.curve.items()],
            "cut_off": self.cut_off,
        }
        return archive_bytes(header, {"fit": np.frombuffer(self.stored.to_bytes(), np.uint8)})

    @classmethod
    def from_bytes(cls, content: bytes) -> "AccuracyFindings":
        try:
            header, arrays = read_archive(content)
            if header["format_version"] > FORMAT_VERSION:
                raise StoreError(
                    say("This analysis was made by a newer tbdx. Upgrade tbdx to open it.")
                )
            answer, *others = map(Answer.from_json, header["answers"])
            curve = {cut_off: Answer.from_json(held) for cut_off, held in header["curve"]}
            stored = StoredFit.from_bytes(arrays["fit"].tobytes())
            return cls(stored, answer, others, curve, header["cut_off"])
        except (ValueError, KeyError, TypeError):
            raise StoreError(
                say("This analysis's file is damaged. Delete it and run it again.")
            ) from None
