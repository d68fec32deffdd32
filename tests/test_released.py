"""What a release left on a user's disk still opens, and its downloads keep their columns."""

import shutil

import pytest

from tests.support.pages import PAGES, Page, linked
from tests.support.resources import FIXTURES

RESULTS = {"fit_task": "fit-v1.npz", "accuracy.task": "accuracy-findings-v1.npz"}


@pytest.fixture
def old_data(tmp_path, monkeypatch):
    """A data folder with a finished job of each kind."""
    folder = shutil.copytree(FIXTURES / "data-v1", tmp_path / "data")
    for request in folder.glob("jobs/*/*/request.json"):
        for task, result in RESULTS.items():
            if f"{task}:run" in request.read_text(encoding="utf-8"):
                shutil.copy(FIXTURES / result, request.with_name("result"))
    monkeypatch.setenv("TBDX_DATA", str(folder))


def headers(name, monkeypatch):
    page = Page(name, linked(area="KEN", scenario="improved-rdt"), monkeypatch)
    assert "tbdx-notice error" not in page.html
    if name == "stan_fits":
        assert "Instant refit, reported inputs" in page.html
    if name == "your_data":
        page.app.get("button_group")[0].set_value("Try an example").run()
    if name == "burden":
        for method in page.app.selectbox(key="burden-method").options:
            page.app.selectbox(key="burden-method").set_value(method).run()
    return {
        f"{name} {file}": make().decode("utf-8-sig").splitlines()[0]
        for file, make in page.downloads.items()
        if file.endswith(".csv")
    }


@pytest.mark.parametrize("name", PAGES)
def test_a_pages_downloads_have_the_recorded_columns(name, old_data, monkeypatch):
    lines = (FIXTURES / "downloads.txt").read_text(encoding="utf-8").splitlines()
    recorded = dict(line.split(": ") for line in lines if line.startswith(f"{name} "))
    current = headers(name, monkeypatch)
    for file, header in recorded.items():
        assert f"{current.get(file)},".startswith(f"{header},"), f"this breaks readers of {file}"
    assert current == recorded, "if these are meant to be public, add them to downloads.txt"


def test_burden_inputs_of_format_1_still_open(tbdx, tmp_path, monkeypatch):
    folder = shutil.copytree(FIXTURES / "precomputed-v1", tmp_path / "draws")
    shutil.copy(FIXTURES / "burden-v1.json", folder / "burden.json")
    monkeypatch.setenv("TBDX_PRECOMPUTED", str(folder))
    figures = tbdx("burden", "country", "KEN").table.set_index("measure")["mean"]
    assert figures["incidence"] == 20_000
    assert figures["coverage_corrected"] < figures["coverage"]
