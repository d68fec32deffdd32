"""Build the zip for Windows in dist/: `make windows PYTHON_ZIP=python-3.13.N-embed-amd64.zip`."""

import argparse
import sys
from pathlib import Path

from tools.windows.build import build
from tools.windows.installer import ROOT, BuildError

parser = argparse.ArgumentParser(prog="python -m tools.windows", description=__doc__)
parser.add_argument(
    "python_zip",
    nargs="?",
    type=Path,
    help="python.org's 64-bit embeddable package. Without it, the zip is only for tests.",
)
try:
    made = build(parser.parse_args().python_zip, ROOT / "dist")
except BuildError as error:
    sys.exit(str(error))
print(f"Wrote {made} ({made.stat().st_size / 1e6:.0f} MB).")
