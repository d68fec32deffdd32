"""Caches that are bounded by memory, since an entry may hold one area or twenty thousand."""

from collections.abc import Callable, Hashable
from typing import Any

from cachetools import LRUCache


def sized_cache(megabytes: int, size_in_kb: Callable[[Any], int]) -> LRUCache[Hashable, Any]:
    """It always has room for three entries, or a very large dataset would never be kept."""
    room = megabytes * 1000
    return LRUCache(room, lambda entry: min(50 + size_in_kb(entry), room // 3))
