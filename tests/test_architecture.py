"""Wings stand on services, and within a wing imports run from pages down to the model."""

import ast
import subprocess
import sys
from collections import Counter, defaultdict
from functools import cache
from graphlib import TopologicalSorter

import pytest

from tests.support.resources import ROOT

# In each list, a part may import only itself and those on earlier lines.
PARTS = [
    {"base"},
    {"jobs", "sampling", "tables"},
    {"display"},
    {"widgets"},
    {"diagnosis"},
    {"accuracy", "burden"},
    {"api", "cli"},
    {"__init__", "__main__"},
]
ROOMS = [
    {"__init__"},
    {"model"},
    {"inputs"},
    {"fitting"},
    {"store"},
    {"analysis"},
    {"reports"},
    {"charts"},
    {"pages", "commands"},
]
WINGS = {"diagnosis", "accuracy", "burden"}
PART_LEVEL, ROOM_LEVEL = (
    {name: level for level, names in enumerate(order) for name in names} for order in (PARTS, ROOMS)
)
# The parts and rooms that may use each of these.
ONLY_IN = {
    "streamlit": {"widgets", "pages", "cli"},
    "plotly": {"widgets", "charts"},
    "typer": {"cli", "commands"},
    "tbdx_core.widgets": {"widgets", "pages"},
    # What is cached or stored must hold no rendered text.
    "tbdx_core.display": {"display", "widgets", "cli", "reports", "charts", "pages", "commands"},
}
NOT_IN_MODELS = (
    "pandas",
    "pathlib",
    "io",
    "tbdx_core.base.locations",
    "tbdx_core.base.files",
    "tbdx_core.jobs",
    "tbdx_core.sampling",
    "tbdx_core.tables",
)


@cache
def modules():
    """Each module's path within the package, with its syntax tree."""
    return {
        file.relative_to(ROOT / "tbdx_core").with_suffix("").parts: ast.parse(file.read_bytes())
        for file in sorted((ROOT / "tbdx_core").rglob("*.py"))
    }


def imported_by(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports():
    return [(path, name) for path, tree in modules().items() for name in imported_by(tree)]


def own_imports():
    named = ((path, name.split(".")) for path, name in imports())
    return [(path, tuple(name[1:])) for path, name in named if name[0] == "tbdx_core"]


def is_within(name, package):
    return f"{name}.".startswith(f"{package}.")


def room_or_part(path):
    return path[1] if path[0] in WINGS else path[0]


def test_every_part_and_room_has_its_place():
    assert {path[0] for path in modules()} == set(PART_LEVEL)
    assert {path[1] for path in modules() if path[0] in WINGS} <= set(ROOM_LEVEL)


def test_no_service_imports_a_wing():
    services = {part for part, level in PART_LEVEL.items() if level < PART_LEVEL["diagnosis"]}
    assert [(a, b) for a, b in own_imports() if a[0] in services and b[0] not in services] == []


def test_wings_and_services_import_only_from_below():
    assert [
        (a, b) for a, b in own_imports() if a[0] != b[0] and PART_LEVEL[b[0]] >= PART_LEVEL[a[0]]
    ] == []


def test_rooms_import_only_from_below_even_across_wings():
    between_rooms = [(a, b) for a, b in own_imports() if {a[0], b[0]} <= WINGS]
    assert between_rooms
    assert [
        (a, b) for a, b in between_rooms if a[1] != b[1] and ROOM_LEVEL[b[1]] >= ROOM_LEVEL[a[1]]
    ] == []


@pytest.mark.parametrize("package", ONLY_IN)
def test_a_package_is_used_only_where_it_belongs(package):
    users = [path for path, name in imports() if is_within(name, package)]
    assert users
    assert [path for path in users if room_or_part(path) not in ONLY_IN[package]] == []


def test_models_use_no_files_or_tables():
    assert [
        (path, name)
        for path, name in imports()
        if room_or_part(path) == "model" and any(is_within(name, each) for each in NOT_IN_MODELS)
    ] == []


def test_no_modules_import_each_other_in_a_circle():
    needs = defaultdict(set)
    for path, name in own_imports():
        needs[path].add(name if name in modules() else name[:-1])
    assert list(TopologicalSorter(needs).static_order())  # raises CycleError


def test_a_classs_name_means_one_thing():
    trees = modules().values()
    names = Counter(
        node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, times in names.items() if times > 1 and name[0] != "_"] == []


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
