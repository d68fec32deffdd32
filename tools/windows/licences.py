"""The licences of everything in the folder, gathered in one file."""

import re
from collections.abc import Iterator
from importlib.metadata import Distribution
from pathlib import Path

from tools.windows.installer import BuildError
from tools.windows.interpreter import PACKAGES
from tools.windows.packages import installed

_LICENCE_FILE = re.compile(r"(?i)(?!.*\.pyi?$).*(licen[cs]e|copying|notice)")
_RULE = "=" * 79


def licences(python: Path) -> str:
    """A list of contents, then each one's terms in full."""
    packages = installed(python / PACKAGES)
    terms = {"Python": _read(python / "LICENSE.txt")}
    for package in packages:
        terms[f"{package.name} {package.version}"] = _terms(package, packages)
    contents = "This folder holds the software below, under the terms that follow.\n\n"
    sections = (f"\n\n{_RULE}\n{name}\n{_RULE}\n\n{text}" for name, text in terms.items())
    return contents + "\n".join(terms) + "".join(sections)


def _terms(package: Distribution, others: list[Distribution]) -> str:
    if texts := [f"--- {name} ---\n\n{text}" for name, text in _licence_files(package)]:
        return "\n\n".join(texts)
    # Streamlit's wheel names its licence, but has no copy. Apache's text names no owner.
    if _named_licence(package) == "Apache-2.0":
        plain = next(each for each in others if each.name == "requests")
        return next(text for name, text in _licence_files(plain) if name.endswith("LICENSE"))
    raise BuildError(f"{package.name} carries no licence, so it cannot be handed on.")


def _named_licence(package: Distribution) -> str | None:
    return next(iter(package.metadata.get_all("License-Expression") or ()), None)


def _licence_files(package: Distribution) -> Iterator[tuple[str, str]]:
    """Also those deep in a package, which cover code and data that it took from others."""
    for file in package.files or ():
        path = Path(str(file.locate()))
        is_licence = _LICENCE_FILE.match(file.name) or "licenses" in file.parts
        if is_licence and path.is_file():
            yield str(file), _read(path)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()
