"""tbdx and the pinned wheels, less what tbdx never uses."""

import re
import shutil
import tempfile
from importlib.metadata import Distribution, distributions
from pathlib import Path

from packaging.utils import canonicalize_name

from tools.windows.installer import ROOT, BuildError, install_for_windows, uv

_PINS = ROOT / "requirements.txt"
_UNUSED = (
    # For those who work on the packages, or compile against them
    "**/tests",
    "**/*.pyi",
    "**/*.lib",
    "**/*.pxd",
    "**/*.pyx",
    "numpy/_core/include",
    "pyarrow/include",
    "pyarrow/src",
    "streamlit/.agents",
    # Scripts, which name the Python that built the folder
    "bin",
    "Scripts",
    "*.dist-info/direct_url.json",
    # For Jupyter
    "etc",
    "share",
    "plotly/labextension",
    "plotly/package_data/widgetbundle.js",
    "pydeck/nbextension",
    # Arrow's network service, and the compiler that stanli keeps in reserve
    "pyarrow/*flight*",
    "stanli/_bin/stanc.exe",
)


def install(target: Path, python_version: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        uv("build", "--wheel", "--out-dir", folder)
        wheel = next(Path(folder).glob("*.whl"))
        install_for_windows(target, python_version, "--requirement", _PINS, wheel)
    check_pinned(target, _PINS.read_text(encoding="utf-8"))
    for pattern in _UNUSED:
        for path in list(target.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def installed(target: Path) -> list[Distribution]:
    return sorted(distributions(path=[str(target)]), key=lambda package: package.name.lower())


def check_pinned(target: Path, requirements: str) -> None:
    """A package that only Windows needs is easily missed, and would then change between builds."""
    pinned = {"tbdx", *map(canonicalize_name, re.findall(r"(?m)^([\w.-]+)==", requirements))}
    loose = [each for each in installed(target) if canonicalize_name(each.name) not in pinned]
    if loose:
        pins = ", ".join(f"{each.name}=={each.version}" for each in loose)
        raise BuildError(f"Windows needs packages that requirements.txt does not pin. Add {pins}.")
