"""The zip, unpacked under Wine. Only `make test-windows` runs this folder's tests."""

import os
import shutil
from pathlib import Path

import pytest

from tests.support.wine import Wine
from tools.windows.build import build


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    """TBDX_ZIP names one that is built already, such as one that is about to go to users."""
    given = os.environ.get("TBDX_ZIP")
    return Path(given) if given else build(None, tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    if not (shutil.which("wine") and shutil.which("ld")):
        pytest.fail("needs Debian's wine, wine64 and binutils")
    with Wine(folder := tmp_path_factory.mktemp("wine")) as running:
        yield running
    shutil.rmtree(folder, ignore_errors=True)  # over a gigabyte, which pytest would keep


@pytest.fixture(scope="session")
def folder(wine, archive):
    """Read-only, and named as a second download of it would be."""
    wine.unzip(archive, unzipped := wine.drive / "Données TB & VIH" / "tbdx Đà Nẵng (1)")
    paths = [unzipped, *unzipped.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    yield unzipped
    for path in paths:
        path.chmod(0o755)


@pytest.fixture(scope="session")
def bare_python(folder):
    """Copies the folder's Python, without its packages, for a test to add to."""

    def copy_to(target):
        shutil.copytree(folder / "python", target, ignore=shutil.ignore_patterns("Lib"))
        for path in (target, *target.rglob("*")):
            path.chmod(0o755)
        return target

    return copy_to
