"""Fetching packages for Windows. Unlike pip, uv can choose them for a system that it is not on."""

import subprocess
import sys
from pathlib import Path

from uv import find_uv_bin

ROOT = Path(__file__).resolve().parents[2]


class BuildError(Exception):
    """The message says what the person building must put right."""


def uv(*arguments: str | Path) -> str:
    command = [find_uv_bin(), *map(str, arguments), "--python", sys.executable]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise BuildError(run.stderr.strip())
    return run.stdout


def install_for_windows(target: Path, python_version: str, *wanted: str | Path) -> None:
    """`wanted` is what `pip install` takes. Only wheels are used, so no package's code runs."""
    system = ("--python-platform=x86_64-pc-windows-msvc", f"--python-version={python_version}")
    only_wheels = ("--only-binary=:all:", "--link-mode=copy")
    uv("pip", "install", *system, *only_wheels, "--target", target, *wanted)
