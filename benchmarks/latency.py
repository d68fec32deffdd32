"""From a key press on a slider to the last repainted chart, beside a bare page."""

import statistics
import tempfile

from playwright.sync_api import Browser

from benchmarks.browsing import WATCH_CHARTS, bare_server, wait_for_last_paint
from benchmarks.timing import report
from tests.support.dashboard import Server, Visitor, chromium

PREVALENCE = "Prevalence among people evaluated"
# What is moved, on which page, by how many steps between timings, and the target.
CASES = (
    ("A lever, all countries", "scenarios", "Stricter clinical diagnosis", 0, 1.5),
    (
        "Error rates, Kenya, a test slider",
        "error_rates?area=KEN",
        "First test's sensitivity",
        0,
        1.5,
    ),
    ("Error rates, Kenya, the ROC curve", "error_rates?area=KEN", "Clinicians' skill", 0, 1.5),
    (
        "Error rates, all countries, a test slider",
        "error_rates",
        "First test's sensitivity",
        0,
        1.5,
    ),
    ("A shipped level, Overview", "?prevalence=0.05", PREVALENCE, 4, 1.5),
    ("A shipped level, Country", "country?area=KEN&prevalence=0.05", PREVALENCE, 4, 1.5),
    ("A refit of all countries, Overview", "", "Clinicians' skill", 0, 2),
)


def response(
    browser: Browser, server: Server, path: str, label: str, between: int
) -> tuple[float, int]:
    """Median milliseconds over seven new values, and the number of charts."""
    visitor, times = Visitor(browser, server.url), []
    visitor.page.add_init_script(WATCH_CHARTS)
    visitor.open(path)
    for _ in range(7):
        for presses in filter(None, (between, 1)):
            for _ in range(presses):
                visitor.slider(label).press("ArrowRight")
            wait_for_last_paint(visitor.page)
        times.append(visitor.page.evaluate("window.lastPaint - window.pressed"))
    charts = visitor.page.locator(".js-plotly-plot").count()
    visitor.context.close()
    return statistics.median(times), charts


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        Server(folder) as ours,
        bare_server(folder) as bare,
    ):
        for what, path, label, between, target in CASES:
            taken, charts = response(browser, ours, path, label, between)
            yardstick, _ = response(browser, bare, f"?charts={charts}", "Value", 0)
            figures = f"{taken:.0f} ms over {yardstick:.0f} ms with {charts} charts"
            report(f"{what}: {figures}", taken / yardstick, "times", most=target)


if __name__ == "__main__":
    main()
