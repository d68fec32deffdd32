"""Work for real worker processes to do."""

import subprocess
import sys
import time
from pathlib import Path


def wait_for_file(payload, report):
    """Like CmdStan, it works in a process of its own."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
    report(f"child {child.pid}", 0.5)
    deadline = time.time() + 120
    while not Path(payload["go"]).exists() and time.time() < deadline:
        time.sleep(0.02)
    child.kill()
    child.wait()
    return b"finished"


def crash(payload, report):
    raise ZeroDivisionError
