"""Every measure, for every area and group, with its interval."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from threading import Condition

import numpy as np
import pandas as pd
from cachetools import cached

from tbdx_core.base.arrays import Array, Draws
from tbdx_core.base.caching import sized_cache
from tbdx_core.base.interval import ESTIMATE_COLUMNS, Estimate, summarise
from tbdx_core.base.threads import in_threads
from tbdx_core.diagnosis.analysis.posterior import DrawsSource, posterior
from tbdx_core.diagnosis.analysis.settings import Settings
from tbdx_core.diagnosis.inputs.dataset import ALL
from tbdx_core.diagnosis.inputs.flags import Flag
from tbdx_core.diagnosis.model.cascade import Outcome, people_today, people_under
from tbdx_core.diagnosis.model.measures import MEASURES, Measure
from tbdx_core.diagnosis.model.pooling import Copula, pool
from tbdx_core.diagnosis.model.scenarios import TODAY


class Estimates:
    """For the members of `within` and the groups made of them, summarised on demand."""

    def __init__(self, settings: Settings, within: str) -> None:
        self.settings, self.data = settings, settings.data
        self.posterior = fitted = posterior(settings, within)
        self._today = None if settings.levers == TODAY else estimates(settings.today, within)

        outcomes = len(Outcome) + settings.is_learned  # see CULTURE_POSITIVE
        self.people: Array = np.empty((outcomes, len(fitted.rows), sum(fitted.blocks)))

        def run_cascade(chunk: int) -> None:
            place, model = fitted.model(chunk)
            areas = self.data.notifications[fitted.rows[place]]
            self.people[:, place] = (
                people_under(settings.levers, model, areas, self._today.people[:, place])
                if self._today
                else people_today(model, areas)
            )

        list(in_threads(run_cascade, range(len(fitted.chunks))))
        self.people.flags.writeable = False  # shared between visitors

        place_of = {code: place for place, code in enumerate(self.data.members(within))}
        self._groups = {
            code: np.array([place_of[member] for member in group.members])
            for code, group in self.data.groups.items()
            if within in self.data.groups and all(member in place_of for member in group.members)
        }
        self.codes = pd.Index([*self._groups, *place_of], name="area")
        self._summaries: dict[tuple[str, bool, bool], Array] = {}

    @property
    def today(self) -> "Estimates":
        return self._today or self

    def of(self, area: str, measure: str, change: bool = False) -> Estimate:
        is_group, row = area in self._groups, self.codes.get_loc(area)
        summary = self._summary(measure, change, is_group)
        return Estimate(*summary[row if is_group else row - len(self._groups)].tolist())

    def several(
        self, area: str, measures: Sequence[str], change: bool = False
    ) -> dict[str, Estimate]:
        """As `of` for each measure, on two cores where there is pooling to do."""
        each = in_threads if area in self._groups else map
        found = each(partial(self.of, area, change=change), measures)
        return dict(zip(measures, found, strict=True))

    def table(self, measure: str, change: bool = False) -> pd.DataFrame:
        """mean, lo and hi by area. With `change`, of the difference from today, draw by draw."""
        parts = [self._summary(measure, change, True)] if self._groups else []
        summary = np.vstack([*parts, self._summary(measure, change, False)])
        return pd.DataFrame(summary, self.codes, ESTIMATE_COLUMNS)

    def draws(self, area: str, statistic: Callable[..., Draws], counts: Sequence[Draws]) -> Draws:
        """`statistic(*counts)` for one area or group, where each count is (area, draw)."""
        if area in self._groups:
            return pool(statistic, counts, [self._groups[area]], self.copula)[0]
        place = self.codes.get_loc(area) - len(self._groups)
        return statistic(*(count[place] for count in counts))

    def flags(self, area: str) -> dict[Flag, list[str]]:
        """An area's flags, or a group's members' serious ones, with the areas that raised each."""
        raised: dict[Flag, list[str]] = {}
        for member in self.data.members(area):
            for flag in self.posterior.flags[member]:
                if member == area or flag.is_serious:
                    raised.setdefault(flag, []).append(member)
        return raised

    def flag_text(self, area: str) -> str:
        prefix = "includes " if area in self._groups else ""
        return "; ".join(prefix + flag for flag in self.flags(area))

    def sources(self, area: str) -> list[DrawsSource]:
        used = {self.posterior.methods[member] for member in self.data.members(area)}
        return [source for source in DrawsSource if source in used]

    def method(self, area: str) -> str:
        """For downloads."""
        return " and ".join(self.sources(area))

    def _summary(self, name: str, change: bool, of_groups: bool) -> Array:
        # No lock: two threads that race here compute the same thing.
        if (key := (name, change, of_groups)) not in self._summaries:
            measure, statistic = MEASURES[name], _change if change else Measure.from_counts
            counts = measure.counts(self.people)
            if change:
                counts += measure.counts(self.today.people)
            if measure.kind == "count":  # even a change in a count is itself a count
                statistic, counts = Measure.from_counts, (statistic(*counts),)
            self._summaries[key] = summarise(
                pool(statistic, counts, [*self._groups.values()], self.copula)
                if of_groups
                else statistic(*counts)
            )
        return self._summaries[key]

    @cached_property
    def copula(self) -> Copula:
        if self._today:
            return self._today.copula
        blocks = self.posterior.blocks
        return _copula(len(self.data.areas), blocks, self.settings.seed)[self.posterior.rows]


def _change(*counts: Draws) -> Draws:
    """From a measure's counts under the scenario, followed by today's."""
    half = len(counts) // 2
    after, before = Measure.from_counts(*counts[:half]), Measure.from_counts(*counts[half:])
    # What a scenario leaves alone must show no change at all, not rounding error.
    return np.where(np.abs(after - before) <= 1e-12 * before, 0.0, after - before)


_copula = lru_cache(maxsize=4)(Copula.draw)


@cached(
    sized_cache(120, lambda entry: 70 * len(entry.posterior.rows)),
    key=lambda settings, within=ALL: (settings, within),
    condition=Condition(),  # visitors who ask at once wait for one answer
)
def estimates(settings: Settings, within: str = ALL) -> Estimates:
    return Estimates(settings, within)
