"""From a cold start of the preview, and from a slider's move, to a draft, in headless Chromium."""

import time
from pathlib import Path
from statistics import median

from selenium.webdriver.remote.webdriver import WebDriver

from benchmarks.common import empty_cache, table
from tests.browser import chromium, served, settled, until
from tests.support import SAMPLES
from vecart.api import STYLES

TARGETS = ("print", "plotter", "laser")
# Up to the next state but `working`, after one step of the width's slider.
_TIME_A_DRAFT = """
const [finish] = arguments, began = performance.now();
const slider = document.querySelector("[aria-label='Width slider']");
new MutationObserver((_, watcher) => {
  if (document.body.dataset.state === "working") return;
  watcher.disconnect();
  requestAnimationFrame(() => finish((performance.now() - began) / 1000));
}).observe(document.body, { attributeFilter: ["data-state"] });
slider.stepDown();
slider.dispatchEvent(new Event("change"));
"""
_IS_DRAFTED = "return /draft|drawing/.test(window.result?.alt) && result.naturalWidth > 0"
_IS_BUSY = "return document.body.dataset.state === 'working'"


def time_cold_start(browser: WebDriver, style: str) -> float:
    """From the command to a likeness of the style, with no kernel compiled."""
    with empty_cache() as folder:
        (settings := Path(folder, "job.toml")).write_text(f'style = "{style}"\nauto = true')
        began = time.perf_counter()
        arguments = SAMPLES / "coffee.png", "--settings", settings, "--port", 0
        with served(*arguments, NUMBA_CACHE_DIR=folder) as address:
            browser.get(address)
            until(browser, lambda: browser.execute_script(_IS_DRAFTED))
            return time.perf_counter() - began


def time_draft(browser: WebDriver, style: str, target: str) -> float:
    for value in (style, target):
        browser.execute_script(f"document.querySelector('input[value={value}]').click()")
    until(browser, lambda: not browser.execute_script(_IS_BUSY))
    # Each width is new, since a drawing that was made before needs no draft.
    times = [browser.execute_async_script(_TIME_A_DRAFT) for _ in range(3)]
    browser.execute_script("document.getElementById('width-reset').click()")
    return median(times)


def main() -> None:
    with chromium() as browser:
        cold = {style: time_cold_start(browser, style) for style in STYLES}
        with served(SAMPLES / "astronaut.png", "--port", 0) as address:
            browser.get(address)
            settled(browser)
            until(browser, lambda: not browser.find_elements("css selector", "#styles .waiting"))
            rows = [[x, cold[x], *(time_draft(browser, x, to) for to in TARGETS)] for x in STYLES]
    table(["seconds to a draft", "cold start", *TARGETS], rows)
