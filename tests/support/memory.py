"""Looking for a name among a process's live objects.

Run as a module, this is the tbdx command with a thread that looks whenever `held_by` asks.
"""

import gc
import os
import sys
import threading
import time
from pathlib import Path


def times_held(name):
    """Text is not tracked by the collector, so it is found through what holds it."""
    waiting, seen, found, encoded = gc.get_objects(), set(), 0, name.encode()
    while waiting:
        for each in gc.get_referents(waiting.pop()):
            if type(each) in (str, bytes):
                found += len(each) > len(name) and (name if type(each) is str else encoded) in each
            elif type(each) in (tuple, dict) and not gc.is_tracked(each) and id(each) not in seen:
                seen.add(id(each))
                waiting.append(each)
    return found


def held_by(server):
    """How often it holds the name in its variable SOUGHT, which is spelled backwards there."""
    (server.folder / "asked").touch()
    answer = server.folder / "answer"
    for _ in range(1200):
        if answer.exists():
            found = int(answer.read_text())
            answer.unlink()
            return found
        time.sleep(0.1)
    raise TimeoutError


def _answer(asked):
    while True:
        if asked.exists():
            asked.write_text(str(times_held(os.environ["SOUGHT"][::-1])))
            asked.rename(asked.with_name("answer"))
        time.sleep(0.1)


if __name__ == "__main__":
    from tbdx_core.cli import main

    threading.Thread(target=_answer, args=(Path(os.environ["HOME"], "asked"),), daemon=True).start()
    sys.exit(main(sys.argv[1:]))
