"""run.cmd under Wine. An embeddable Python has no venv or pip, so those only note their calls."""

import os
import shutil

import pytest

from tests.support.resources import ROOT
from tests.support.wine import Window

STAND_INS = {
    "venv.py": "import shutil, sys; "  # by copyfile, as Wine lacks the CopyFile2 behind copy2
    "shutil.copytree(sys.prefix, sys.argv[1] + '/Scripts', copy_function=shutil.copyfile)",
    "pip.py": "import sys; print('pip', *sys.argv[4:-1])",
    "tbdx_core.py": "import sys; print('tbdx', sys.argv[1:]); sys.exit(len(sys.argv[1:]))",
}


@pytest.fixture
def clone(wine, request):
    folder = wine.drive / f"Mes clones & cie ({request.node.name[5:15]})"
    (folder / "tools").mkdir(parents=True)
    for name in ("run.cmd", "tools/install.py", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def test_it_installs_only_when_needed_and_passes_arguments_on(wine, clone, bare_python):
    python = bare_python(wine.drive / "Python313")
    for name, code in STAND_INS.items():
        (python / name).write_text(code)

    def run(*arguments):
        result = wine.run(clone / "run.cmd", *arguments, WINEPATH=wine.path(python))
        lines = result.stdout.decode(errors="replace").splitlines()
        return result.returncode, [line for line in lines if line.startswith(("pip", "tbdx"))]

    installing = ["pip --requirement", "pip --no-deps --editable"]
    assert run() == (0, [*installing, "tbdx []"])
    assert run("fit", "South Africa") == (2, ["tbdx ['fit', 'South Africa']"])
    os.utime(clone / ".venv" / "installed", (0, 1e9))
    assert run() == (0, [*installing, "tbdx []"])


def test_without_python_it_says_so_and_stays_open(wine, clone):
    window = Window(wine, clone / "run.cmd")
    assert window.stays_open_until_a_key_is_pressed()
    assert "found no Python" in window.text
