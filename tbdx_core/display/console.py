"""Tables go to standard output; notes and progress go to standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from tbdx_core.sampling.stored_fit import StoredFit


def note(text: str) -> None:
    print(text, file=sys.stderr)


def note_fit(stored: "StoredFit") -> None:
    note(f"{stored.note} Fitted on {stored.fit.engine}: {stored.fit.diagnostics.figures}.".strip())


def print_table(table: "pd.DataFrame") -> None:
    """Always UTF-8 with plain line ends, whatever the console uses."""
    from tbdx_core.display.downloads import csv_text

    sys.stdout.flush()
    sys.stdout.buffer.write(csv_text(table).encode())
    sys.stdout.flush()


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Gives a function of a stage and the share done. Without a terminal, it prints each stage."""
    if not sys.stderr.isatty():
        said: set[str] = set()

        def say(stage: str, done: float) -> None:
            line = f"{stage}: {int(done * 10) * 10}%" if 0.1 <= done < 1 else stage
            if line not in said:
                said.add(line)
                note(line)

        yield say
        return

    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=done)
