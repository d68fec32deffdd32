"""The rules of installing from a clone, and of building the folder for Windows."""

import re
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement

from tests.support.resources import ROOT
from tools import install
from tools.windows import interpreter, packages
from tools.windows.installer import BuildError
from tools.windows.licences import licences

REQUIREMENTS = (ROOT / "requirements.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("system", "processor", "has_wheel"),
    [
        ("win32", "AMD64", True),
        ("darwin", "arm64", True),
        ("darwin", "x86_64", True),
        ("linux", "x86_64", True),
        ("linux", "aarch64", True),
        ("win32", "ARM64", False),
        ("linux", "ppc64le", False),
        ("freebsd14", "amd64", False),
    ],
)
def test_stanli_is_asked_for_only_where_it_has_a_wheel(system, processor, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for lines in (project["dependencies"], REQUIREMENTS.splitlines()):
        (stanli,) = (Requirement(line) for line in lines if line.startswith("stanli"))
        assert stanli.marker.evaluate({"sys_platform": system, "platform_machine": processor}) == (
            has_wheel
        )


def test_on_musl_a_clone_installs_all_but_stanli():
    assert install.pins(REQUIREMENTS, has_musl=False) == REQUIREMENTS
    assert install.pins(REQUIREMENTS, has_musl=True) == re.sub("stanli==.*\n", "", REQUIREMENTS)


def test_a_python_without_wheels_is_refused_with_the_reason():
    assert "3.11 to 3.14, and this is 3.15" in install.obstacle((3, 15), "linux-x86_64")
    assert "this is 3.9" in install.obstacle((3, 9), "win-amd64")
    assert "64-bit" in install.obstacle((3, 13), "win32")
    assert not install.obstacle((3, 14), "win-amd64")


def python_zip(folder, processor):
    with zipfile.ZipFile(folder / "python.zip", "w") as archive:
        archive.writestr("python.exe", b"MZ" + bytes(200) + b"PE\0\0" + processor)
        archive.writestr("python314._pth", "python314.zip\n.\n#import site\n")
    return folder / "python.zip"


def test_the_builders_own_python_decides_the_version(tmp_path):
    interpreter.unpack_official(python_zip(tmp_path, b"\x64\x86"), tmp_path / "python")
    assert interpreter.version_of(tmp_path / "python") == "3.14"


def test_the_wrong_download_is_refused(tmp_path):
    with pytest.raises(BuildError, match="embed-amd64"):
        interpreter.unpack_official(python_zip(tmp_path, b"\x64\xaa"), tmp_path / "arm")
    with pytest.raises(BuildError, match="Cannot unpack"):
        interpreter.unpack_official(ROOT / "README.md", tmp_path / "text")


@pytest.fixture
def python(tmp_path):
    (record := tmp_path / interpreter.PACKAGES / "Some_Package-1.2.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: Some_Package\nVersion: 1.2\n")
    (tmp_path / "LICENSE.txt").touch()
    return tmp_path


def test_a_package_that_is_not_pinned_stops_the_build(python):
    packages.check_pinned(python / interpreter.PACKAGES, "some-package==1.2; os_name == 'nt'")
    with pytest.raises(BuildError, match=r"Add Some_Package==1\.2"):
        packages.check_pinned(python / interpreter.PACKAGES, REQUIREMENTS)


def test_a_package_without_a_licence_stops_the_build(python):
    with pytest.raises(BuildError, match="Some_Package carries no licence"):
        licences(python)
