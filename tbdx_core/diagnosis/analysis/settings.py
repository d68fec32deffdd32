"""A request for estimates. The dashboard, the command line and notebooks all describe it so."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from tbdx_core.base.arrays import Array
from tbdx_core.base.errors import InputError
from tbdx_core.base.messages import say
from tbdx_core.diagnosis.inputs.dataset import Dataset
from tbdx_core.diagnosis.model.prevalence import BASE_CASE
from tbdx_core.diagnosis.model.priors import PREVALENCE, Priors
from tbdx_core.diagnosis.model.refit import DEFAULT_SEED
from tbdx_core.diagnosis.model.scenarios import TODAY, Levers, matching_preset, preset_levers

UNCERTAIN_PREVALENCE = "uncertain"
_LARGEST_SEED = 2**31 - 1


@dataclass(frozen=True)
class AreaFit:
    """A fresh Stan fit that stands in for one area's draws and inputs."""

    id: str
    area: str
    inputs: tuple[float, ...]  # in the order of dataset.INPUTS
    draws: Mapping[str, Array] = field(compare=False)


@dataclass(frozen=True)
class Settings:
    dataset: Dataset
    prevalence: float | None = BASE_CASE  # None when it is uncertain
    spec: str = "main"
    changes: tuple[tuple[str, float], ...] = ()  # the assumptions that differ from `spec`
    levers: Levers = TODAY
    seed: int = DEFAULT_SEED
    fit: AreaFit | None = None

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        prevalence: float | str = BASE_CASE,
        spec: str = "main",
        assumptions: Mapping[str, float | str] | None = None,
        scenario: str | None = None,
        levers: Mapping[str, float | str] | None = None,
        seed: int | str = DEFAULT_SEED,
    ) -> "Settings":
        """Checked settings from what a user gave. Levers adjust the scenario, if there is one."""
        pulled = (preset_levers(scenario) if scenario else TODAY).with_changes(levers or {})
        settings = cls(dataset, parse_prevalence(prevalence), spec, (), pulled, parse_seed(seed))
        return settings.assuming(assumptions or {})

    @cached_property
    def priors(self) -> Priors:
        return Priors.of(self.spec, dict(self.changes))

    @cached_property
    def data(self) -> Dataset:
        """The dataset, with the inputs of the fit in use."""
        return (
            self.dataset.with_inputs(self.fit.area, self.fit.inputs) if self.fit else self.dataset
        )

    @property
    def today(self) -> "Settings":
        return replace(self, levers=TODAY)

    def assuming(self, assumptions: Mapping[str, float | str]) -> "Settings":
        values = Priors.of(self.spec, {**dict(self.changes), **assumptions}).as_dict()
        unchanged = Priors.of(self.spec).as_dict()
        changes = tuple((name, value) for name, value in values.items() if value != unchanged[name])
        return self._refitted(replace(self, changes=changes))

    def with_spec(self, spec: str) -> "Settings":
        """What the two specifications differ in follows the new one. Other changes stay."""
        old, new = Priors.of(self.spec).as_dict(), Priors.of(spec).as_dict()
        kept = {name: value for name, value in self.changes if old[name] == new[name]}
        return self._refitted(replace(self, spec=spec, changes=()).assuming(kept))

    def with_prevalence(self, prevalence: float | None) -> "Settings":
        return self._refitted(replace(self, prevalence=prevalence))

    def with_dataset(self, dataset: Dataset) -> "Settings":
        return self._refitted(replace(self, dataset=dataset))

    def _refitted(self, changed: "Settings") -> "Settings":
        """A Stan fit answers one question, so it is let go when the question changes."""
        question = (self.dataset, self.prevalence, self.priors)
        same = question == (changed.dataset, changed.prevalence, changed.priors)
        return replace(changed, fit=self.fit if same else None)

    def columns(self) -> dict[str, object]:
        """What a download records, so that it can be made again."""
        preset = matching_preset(self.levers)
        return {
            "year": self.dataset.year,
            "prevalence": self.prevalence or UNCERTAIN_PREVALENCE,
            "spec": self.spec,
            "assumptions": pairs_text(dict(self.changes)),
            "scenario": preset.name if preset else "" if self.levers == TODAY else "custom",
            "levers": pairs_text(self.levers.pulled()),
            "seed": self.seed,
            "stan_fit": self.fit.id if self.fit else "",
            "source": self.dataset.source,
        }


def parse_prevalence(given: float | str) -> float | None:
    return None if str(given).lower() == UNCERTAIN_PREVALENCE else PREVALENCE.check(given)


def parse_seed(given: int | str) -> int:
    text = str(given)
    if not (text.isdecimal() and len(text) <= 10 and int(text) <= _LARGEST_SEED):
        raise InputError(
            say(
                "seed must be a whole number from 0 to {most}, not {given!r}.",
                most=_LARGEST_SEED,
                given=given,
            )
        )
    return int(text)


def pairs_text(values: Mapping[str, float]) -> str:
    return " ".join(f"{name}={value:.15g}" for name, value in values.items())
