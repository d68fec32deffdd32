"""Errors whose message is written for the user, and is shown without a traceback."""

import difflib
from collections.abc import Iterable


class TbdxError(Exception):
    """Something the user can put right. The message names the cause."""


class InputError(TbdxError, ValueError):
    """A setting or a file that cannot be used."""


class StoreError(TbdxError):
    """Stored results are missing or damaged, or cannot be written."""


class FitError(TbdxError):
    """Stan could not be run."""


def unknown(kind: str, given: str, known: Iterable[str]) -> InputError:
    """The error for a name that isn't one of `known`, with near matches or else the choices."""
    by_folded = {name.casefold(): name for name in known}
    wanted = given.casefold()
    containing = [name for name in by_folded if len(wanted) > 3 and wanted in name]
    near = list(
        dict.fromkeys(containing + difflib.get_close_matches(wanted, by_folded, cutoff=0.7))
    )[:3]
    if near:
        hint = f" Did you mean {' or '.join(by_folded[name] for name in near)}?"
    elif len(by_folded) <= 25:
        hint = f" Choose from {', '.join(by_folded.values())}."
    else:
        hint = ""
    return InputError(f"Unknown {kind} {given!r}.{hint}")
