"""What the Chromium benchmarks share: the bare server, and a clock inside the page."""

import sys
from pathlib import Path

from playwright.sync_api import Page

from tests.support.dashboard import Server

WATCH_CHARTS = """
window.lastPaint = window.finished = 0;
addEventListener('keydown', () => window.pressed = performance.now(), true);
new MutationObserver(changes => {
  if (changes.some(change => change.target.closest?.('.js-plotly-plot, .tbdx-map')))
    requestAnimationFrame(() => window.lastPaint = performance.now());
  if (changes.some(change => change.attributeName == 'data-test-script-state'))
    requestAnimationFrame(() => window.finished = performance.now());
}).observe(document, {subtree: true, childList: true, attributes: true});
"""
_AT_REST = """() => window.lastPaint > (window.pressed ?? 0)
  && performance.now() - window.lastPaint > 700
  && document.querySelector('[data-test-script-state=notRunning]')"""


def bare_server(folder: str) -> Server:
    server = Server(folder, cwd=folder)  # away from our .streamlit/config.toml
    options = f"headless=true address=127.0.0.1 fileWatcherType=none port={server.port}"
    server.command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        str(Path(__file__).with_name("bare_page.py")),
    ]
    server.command += [f"--server.{option}" for option in options.split()]
    server.command += ["--browser.gatherUsageStats=false"]
    return server


def wait_for_last_paint(page: Page) -> None:
    page.wait_for_function(_AT_REST, polling=100, timeout=60_000)
