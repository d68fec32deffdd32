"""What some tests need and a clone may lack."""

import os
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
FIXTURES = ROOT / "tests" / "fixtures"


def chromium_path():
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next((path for name in names if name and (path := shutil.which(name))), None)


def released_data(folder):
    """A data folder as the first release left it, with a finished job of each kind."""
    results = {"fit_task": "fit-v1.npz", "accuracy.task": "accuracy-findings-v1.npz"}
    shutil.copytree(FIXTURES / "data-v1", folder)
    for request in folder.glob("jobs/*/*/request.json"):
        for task, result in results.items():
            if f"{task}:run" in request.read_text(encoding="utf-8"):
                shutil.copy(FIXTURES / result, request.with_name("result"))
    return folder
