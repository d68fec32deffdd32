"""From the name that a job stores to the function that does its work.

A name such as "wing/task" never changes, wherever its function moves: the wing's `TASKS` says where
that is now. The function takes (payload, report) and returns bytes.
"""

import pkgutil
from collections.abc import Callable
from typing import Any

# The first release stored module paths.
_RELEASED_AS = {
    "diagnosis/area": "tbdx_core.analysis.fit_task:run",
    "diagnosis/roc": "tbdx_core.analysis.roc_fit:run",
    "accuracy/latent-class": "tbdx_core.analysis.accuracy.task:run",
}
_NAMES = {path: name for name, path in _RELEASED_AS.items()}


def current_name(stored: str) -> str:
    return _NAMES.get(stored, stored)


def first_name(task: str) -> str:
    """A job's folder is named from this, so that a release's job and a new one are the same job."""
    return _RELEASED_AS.get(task, task)


def resolve(stored: str) -> Callable[..., Any]:
    """Anything that is not a wing's task is taken to be a "module:function"."""
    wing, _, task = current_name(stored).rpartition("/")
    return pkgutil.resolve_name(
        pkgutil.resolve_name(f"tbdx_core.{wing}:TASKS")[task] if wing else task
    )
