"""Adding areas into groups. They are fitted apart, but their errors are taken to be alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from tbdx_core.arrays import Draws, Indices

RANK_CORRELATION = 0.5


@dataclass(frozen=True)
class Copula:
    """The rank that each area's measure takes in each pooled draw.

    Ranks are within blocks of draws. There is one block unless prevalence is uncertain, when each
    level is a block, so that no pooled draw mixes areas at different levels.
    """

    blocks: tuple[NDArray[np.uint16], ...]  # each (area, draw)

    @classmethod
    def draw(cls, areas: int, block_sizes: Sequence[int], seed: int) -> "Copula":
        rng = np.random.default_rng(seed)
        return cls(tuple(_gaussian_ranks(areas, size, rng) for size in block_sizes))

    def __getitem__(self, rows: Indices) -> "Copula":
        return Copula(tuple(ranks[rows] for ranks in self.blocks))

    def order(self, values: Draws) -> Indices:
        """For each area, the order of its draws in which `values` take the copula's ranks."""
        return self._by_rank(values, lambda block, start: start + np.argsort(block, axis=1))

    def arranged(self, values: Draws) -> Draws:
        """`values` in that order. Sorting them is much faster than finding the order."""
        return self._by_rank(values, lambda block, start: np.sort(block, axis=1))

    def _by_rank(
        self, values: Draws, ascending: Callable[[Draws, int], NDArray[Any]]
    ) -> NDArray[Any]:
        parts, start = [], 0
        for ranks in self.blocks:
            block = ascending(values[:, start : start + ranks.shape[1]], start)
            parts.append(np.take_along_axis(block, ranks, axis=1))
            start += ranks.shape[1]
        return parts[0] if len(parts) == 1 else np.hstack(parts)


def _gaussian_ranks(areas: int, draws: int, rng: np.random.Generator) -> NDArray[np.uint16]:
    # The common factor is evenly spaced, and each area's own is exactly uncorrelated with it, which
    # cuts Monte Carlo error. The draws come in mirrored pairs, so that complements such as PPV and
    # FDR get exactly complementary intervals.
    pearson = 2 * np.sin(np.pi * RANK_CORRELATION / 6)
    common = ndtri((np.arange(draws) + 0.5) / draws)
    half = rng.standard_normal((areas, draws // 2))
    own = np.hstack([half, np.zeros((areas, draws % 2)), -half[:, ::-1]])
    own -= np.outer(own @ common / (common @ common), common)
    normals = np.sqrt(pearson) * common + np.sqrt(1 - pearson) * own
    return normals.argsort(axis=1).argsort(axis=1).astype(np.uint16)


def pool(
    statistic: Callable[..., Draws],
    counts: Sequence[Draws],
    groups: Sequence[Indices],
    copula: Copula,
) -> Draws:
    """`statistic(*counts)` for each group of rows, as (group, draw).

    Each area's whole draws are reordered so that its own statistic takes the copula's ranks. Then
    the counts are added up, and the statistic is computed from the sums.
    """

    def totals(aligned: Draws) -> Draws:
        return np.array([aligned[rows].sum(axis=0) for rows in groups])

    values = statistic(*counts)
    if values is counts[0]:  # the statistic is the count itself
        return totals(copula.arranged(values))
    order = copula.order(values)
    del values  # with many areas, memory is the limit
    return statistic(*(totals(np.take_along_axis(count, order, axis=1)) for count in counts))
