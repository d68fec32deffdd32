"""Imports point one way, from files towards pages."""

import ast
import subprocess
import sys

import pytest

from tests.support.resources import ROOT

LAYERS = [
    {"errors", "arrays", "flags", "interval", "locations", "quantity", "version"},
    {"diagnosis", "accuracy", "burden"},
    {"inputs", "fitting"},
    {"store"},
    {"jobs"},
    {"analysis"},
    {"reports"},
    {"charts"},
    {"api", "dashboard", "cli"},
    {"__init__", "__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
ONLY_IN = {"streamlit": {"dashboard", "cli"}, "plotly": {"charts", "dashboard"}, "typer": {"cli"}}
NOT_IN_MODELS = {"pandas", "pathlib", "io", "tbdx_core.locations"}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("part", sorted(LEVEL))
def test_a_part_imports_only_from_below(part):
    files = [
        *(ROOT / "tbdx_core").glob(f"{part}/**/*.py"),
        *(ROOT / "tbdx_core").glob(f"{part}.py"),
    ]
    assert files
    for file in files:
        for name in imports(file):
            package, inner, *_ = [*name.split("."), ""]
            assert part in ONLY_IN.get(package, {part}), (file, name)
            assert LEVEL[part] != 1 or not {package, f"{package}.{inner}"} & NOT_IN_MODELS, (
                file,
                name,
            )
            if package == "tbdx_core":
                assert LEVEL[inner] <= LEVEL[part], (file, name)


def test_every_part_has_a_layer():
    parts = {path.stem for path in (ROOT / "tbdx_core").iterdir()} - {"__pycache__"}
    assert parts == set(LEVEL)


def test_estimating_loads_no_heavy_package_that_it_does_not_need():
    code = (
        "import sys; from tbdx_core.cli import main;"
        "main(['estimate', '--area=KEN', '--set=roc_a=1']); print(*sys.modules)"
    )
    run = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, encoding="utf-8"
    )
    heavy = {
        "streamlit",
        "plotly",
        "cmdstanpy",
        "stanli",
        "scipy.stats",
        "scipy.optimize",
        "arviz_stats",
    }
    assert not heavy & set(run.stdout.split())
