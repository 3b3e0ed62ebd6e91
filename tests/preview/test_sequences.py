"""Seeded sequences of actions in Chromium, with restarts of the server among them."""

import shlex
import threading
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from selenium.webdriver import Keys

from tests.support import encoded, needs, photo
from vecart.cli import main
from vecart.preview.keeping import Keep
from vecart.preview.server import start_listening

pytestmark = [needs("chromium"), needs("chromedriver"), pytest.mark.slow]
# Each is quick, and so is each style with the counts that it is given first.
COUNTS = {"halftone": "cells", "stipple": "points", "mosaic": "cells"}
PICTURES = {"cat.png": "chelsea", "cup.png": "coffee"}
_SNAPSHOT = """
const rows = [...document.querySelectorAll("aside .changed:not([hidden]) [type=text]")];
return {
  command: command.textContent, name: document.title, facts: facts.textContent,
  values: Object.fromEntries(rows.map((input) => [input.id, input.value])),
  errors: document.querySelectorAll("#messages .error").length,
};
"""


class Server:
    """It can be started again on the same port, with the same folder."""

    def __init__(self, folder, settings=None):
        self.folder, self.settings, self.running, self.port = folder, settings, None, 0
        self.restart()

    def restart(self):
        self.stop()
        self.running = start_listening(None, self.port, self.settings, keep=Keep(self.folder))
        self.port = self.running.port
        self.thread = threading.Thread(target=self.running.serve_forever, args=[0.02], daemon=True)
        self.thread.start()

    def stop(self):
        if self.running:
            self.running.shutdown()
            self.thread.join()

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}/"


@pytest.fixture
def server(cat, page):
    Path("job.toml").write_text('style = "mosaic"\ncells = 30\nwidth = "50mm"')
    for name, sample in PICTURES.items():
        Path(name).write_bytes(encoded(photo(sample, "RGB", 60)))
    server = Server(cat.with_name("state"), "job.toml")
    page.browser.get(server.address)
    page.settle()
    open_picture(page, "cat.png")
    yield server
    page.browser.get(page.address)
    server.stop()


def open_picture(page, name):
    page.drop({name: Path(name).read_bytes()})
    page.until(lambda: page["name"].text == name)
    page.settle()


def snapshot(page):
    page.settle()
    return page.run(_SNAPSHOT)


def restart(page, server):
    page.wait_until_kept()
    # The last request of a page is for its file's size.
    page.until(lambda: page["size"].text)
    server.restart()
    page.browser.refresh()
    page.settle()


def edit(page, random):
    """One step of the history, or none. It does not wait for the drawing."""
    page.unfold()
    style = page["style-name"].text.lower()
    match random.choice(["count", "style", "crop", "mirror", "turn", "focus", "size", "picture"]):
        case "count":
            page.enter(COUNTS[style], str(random.randint(10, 60)))
        case "style":
            page.all(f"label:has([value={random.choice([*COUNTS])}])")[0].click()
        case "crop":
            page["stage"].send_keys("r")
            page.until(page["cropper"].is_displayed)
            page["box"].send_keys(Keys.SHIFT, random.choice([Keys.LEFT, Keys.UP]))
            page["crop-done"].click()
        case "mirror":
            page["mirror"].click()
        case "turn":
            page.enter("rotate", random.choice(["90", "-7", "180"]))
        case "focus":
            page.enter("focus", f"{random.randint(30, 70)},{random.randint(30, 70)}")
        case "size":
            page.enter(random.choice(["width", "height"]), str(random.randint(30, 90)))
        case "picture":
            open_picture(page, random.choice([*PICTURES]))


def count_steps(page):
    return page.run("return JSON.parse(sessionStorage['vecart-work']).index")


@pytest.mark.parametrize("seed", range(2))
def test_the_page_is_always_its_history_and_its_command(page, server, cat, seed):
    for style, count in COUNTS.items():
        page.choose(style)
        page.enter(count, "25")
    random, first = Random(seed), count_steps(page)
    # What the page showed at each step of the history that it was let finish.
    seen = {first: snapshot(page)}
    for action in random.sample(["edit"] * 9 + ["undo"] * 4 + ["redo"] * 2 + ["restart"] * 2, 17):
        before = count_steps(page)
        if action == "edit":
            for _ in range(random.randint(1, 3)):
                edit(page, random)
            if count_steps(page) > before:
                seen = {step: shown for step, shown in seen.items() if step <= before}
        elif action == "restart":
            restart(page, server)
            assert count_steps(page) == before
        elif page[action].is_enabled() and (action == "redo" or before > first):
            page[action].click()
        now = snapshot(page)
        assert not now["errors"], page["messages"].text
        assert seen.setdefault(count_steps(page), now) == now
        for name, value in now["values"].items():
            assert not value or f"--{name} {value.replace(' ', '')} " in f"{now['command']} "
    path = page.download(cat.with_name("got"))
    assert main(shlex.split(page.command)[1:]) == 0
    assert Path(path.name).read_bytes() == path.read_bytes()


def test_a_new_page_takes_up_the_last_work_and_no_tab_or_server_overwrites_another(page, server):
    browser, first_tab = page.browser, page.browser.current_window_handle
    page.enter("cells", "41")
    first = snapshot(page)
    page.wait_until_kept()
    other = Server(server.folder, "job.toml")
    try:
        browser.switch_to.new_window()
        page.block("*/thumbnails/*")
        browser.get(other.address)
        assert snapshot(page) == first
        assert page["undo"].is_enabled()
        open_picture(page, "cup.png")
        second = snapshot(page)
        page.wait_until_kept()
        browser.close()
    finally:
        with suppress(Exception):
            browser.switch_to.window(first_tab)
        other.stop()
    restart(page, server)
    assert snapshot(page) == first
    page["recent"].click()
    (row,) = page.until(lambda: page.all("#work-list button"))
    row.click()
    assert snapshot(page) == second

    page["recent"].click()
    page["forget"].click()
    browser.switch_to.alert.accept()
    page.until(page["invitation"].is_displayed)
    assert not [path for path in server.folder.rglob("*") if path.is_file()]
