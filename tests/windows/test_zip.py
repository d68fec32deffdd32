"""What the zip holds, and what real Windows would mind though Wine does not."""

import re
import subprocess
import zipfile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.resources import ROOT
from tools.windows.interpreter import PACKAGES
from tools.windows.packages import installed

# Every Windows 10 has these. Wine also has Visual C++'s libraries, which a laptop may lack.
PART_OF_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|bcryptprimitives|crypt32|dbghelp|gdi32|iphlpapi|kernel32"
    r"|msvcrt|ncrypt|ntdll|ole32|oleaut32|pdh|powrprof|psapi|rpcrt4|secur32|shell32|shlwapi|user32"
    r"|userenv|version|webservices|winhttp|wininet|winmm|ws2_32|wsock32)\.dll"
)


def test_it_is_under_200_mb(archive):
    assert archive.stat().st_size < 200e6


def test_it_opens_on_a_few_files_and_says_if_it_is_not_for_users(archive):
    top = {name.split("/")[0] for name in zipfile.ZipFile(archive).namelist()}
    mark = {"NOT FOR DISTRIBUTION.txt"} if "NOT-FOR-DISTRIBUTION" in archive.name else set()
    assert top == {"Start tbdx.cmd", "tbdx.cmd", "Read me.txt", "Licences.txt", "python", *mark}


def test_its_paths_leave_room_within_windows_limit(archive):
    """Explorer cannot extract to a path of 260 characters."""
    assert max(map(len, zipfile.ZipFile(archive).namelist())) <= 260 - 120


def test_it_holds_each_pin_with_its_licence(folder):
    lines = re.findall(r"(?m)^\w[^#\n]*", (ROOT / "requirements.txt").read_text())
    windows = {"sys_platform": "win32", "platform_machine": "AMD64", "python_version": "3.13"}
    wanted = {
        f"{canonicalize_name(pin.name)}{pin.specifier}"
        for pin in map(Requirement, lines)
        if not pin.marker or pin.marker.evaluate(windows)
    }
    held = installed(folder / "python" / PACKAGES)
    assert wanted <= {f"{canonicalize_name(each.name)}=={each.version}" for each in held}
    parts = (folder / "Licences.txt").read_text(encoding="utf-8").split("\n" + "=" * 79 + "\n")
    terms = {parts[place]: parts[place + 1] for place in range(len(parts) - 1)}
    assert "PYTHON SOFTWARE FOUNDATION LICENSE" in terms["Python"]
    assert [e.name for e in held if len(terms[f"{e.name} {e.version}"]) < 200] == []


def test_it_holds_every_library_that_windows_does_not(folder):
    programs = [path for path in folder.rglob("*") if path.suffix in (".dll", ".exe", ".pyd")]
    headers = subprocess.check_output(["objdump", "-p", *programs], errors="replace")
    needed = {name.lower() for name in re.findall(r"DLL Name: (\S+)", headers)}
    assert "vcruntime140.dll" in needed
    held = {path.name.lower() for path in programs}
    assert {name for name in needed - held if not PART_OF_WINDOWS.fullmatch(name)} == set()
