"""A running preview, and headless Chromium to look at it."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.support.ui import WebDriverWait

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1100,700"
)


@contextmanager
def served(*arguments, **environment):
    """The user's own work is neither read nor added to."""
    command = [sys.executable, "-m", "vecart", "preview", "--no-browser", *map(str, arguments)]
    with tempfile.TemporaryDirectory() as state:
        environment = os.environ | {"XDG_STATE_HOME": state} | environment
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=environment
        ) as server:
            try:
                yield server.stdout.readline().strip()
            finally:
                server.terminate()


def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Chromium's sandbox does not start as root.
    for flag in _FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def until(browser, condition):
    """The first job may have to compile, and the page may replace an element as it is read."""
    return WebDriverWait(browser, 120, 0.1, [StaleElementReferenceException]).until(
        lambda _: condition()
    )


def settled(browser):
    state = "return document.body.dataset.state"
    until(browser, lambda: browser.execute_script(state) in ("done", "failed"))
