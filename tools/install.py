"""Make .venv, with the pinned packages and this clone, unless it is up to date.

`make` and run.cmd both call it. It must start on Python 3.8, to say that that is too old.
"""

import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OLDEST, NEWEST = (3, 11), (3, 14)  # the Pythons for which every pin has a wheel


def obstacle(version: "tuple[int, int]", system: str) -> str:
    if not OLDEST <= version <= NEWEST:
        return "tbdx's pinned packages need Python {}.{} to {}.{}, and this is {}.{}.".format(
            *OLDEST, *NEWEST, *version
        )
    if system in ("win32", "win-arm64"):
        return "On Windows tbdx needs the 64-bit Python for Intel and AMD, even on an ARM computer."
    return ""


def pins(requirements: str, has_musl: bool) -> str:
    """stanli has no wheel for musl, as on Alpine, and a requirement's marker cannot say so."""
    lines = requirements.splitlines(keepends=True)
    return "".join(line for line in lines if not (has_musl and line.startswith("stanli==")))


def install() -> None:
    environment = ROOT / ".venv"
    stamp, requirements = environment / "installed", ROOT / "requirements.txt"
    changed = max(file.stat().st_mtime for file in (requirements, ROOT / "pyproject.toml"))
    if stamp.exists() and stamp.stat().st_mtime >= changed:
        return
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    if not any(scripts.glob("pip*")):
        if reason := obstacle(sys.version_info[:2], sysconfig.get_platform()):
            sys.exit(f"{reason} See docs/installing.md.")
        _run(sys.executable, "-m", "venv", environment)
    print("Installing into .venv. This needs the internet, and takes a few minutes.", flush=True)
    has_musl = platform.system() == "Linux" and platform.libc_ver()[0] != "glibc"
    wanted = environment / "requirements.txt"
    wanted.write_text(pins(requirements.read_text(encoding="utf-8"), has_musl), encoding="utf-8")
    pip = (scripts / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    _run(*pip, "--requirement", wanted)
    _run(*pip, "--no-deps", "--editable", ROOT)
    stamp.touch()


def _run(*command: "str | Path") -> None:
    if subprocess.run(command).returncode:
        sys.exit("tbdx could not be installed, for the reason above.")


if __name__ == "__main__":
    install()
