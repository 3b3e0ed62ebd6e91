"""Steps that the tests in Chromium share."""

import shlex
import zipfile
from pathlib import Path

import numpy as np

from tests.support import encoded
from vecart.cli import main

RED, GREEN, BLUE, YELLOW = (220, 30, 30), (30, 180, 30), (30, 30, 220), (230, 220, 30)
QUARTERS = np.uint8([[RED, GREEN], [BLUE, YELLOW]]).repeat(20, 0).repeat(30, 1)


def shows(page, name):
    return page.run("return !arguments[0].closest('[hidden]')", page[name])


def open_quarters(page):
    page.drop({"quarters.png": encoded(QUARTERS)})
    page.until(lambda: "quarters.png" in page.command)


def assert_command_makes(page, path):
    """In the folder of the fixture `cat`."""
    words = shlex.split(page.command)[1:]
    assert main(words) == 0
    if path.suffix != ".zip":
        assert Path(path.name).read_bytes() == path.read_bytes()
        return None
    with zipfile.ZipFile(path) as archive:
        assert all(Path(name).read_bytes() == archive.read(name) for name in archive.namelist())
        return archive.namelist()
