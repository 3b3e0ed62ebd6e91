"""A kernel is compiled again when anything that it is made from changes, and only then."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

FILES = {
    "constants.py": """
from typing import NamedTuple
import numpy as np
DIRECT, DEEP, DOTTED, TABLE = 1, 20, 300, np.array([4000])
class Pair(NamedTuple):
    first: int
    second: int
""",
    "helpers.py": """
from vecart.base.kernels import helper
from constants import DEEP
@helper
def inner():
    return DEEP + 0
@helper
def outer():
    return inner()
""",
    "main.py": """
import constants
from constants import DIRECT, TABLE, Pair
from helpers import outer
from vecart.base.kernels import kernel
from vecart.base.progress import reporting_to
@kernel
def total(pair):
    return DIRECT + outer() + constants.DOTTED + TABLE[0] + pair.first
with reporting_to(lambda stage, _: print(stage)):
    print(total(Pair(50000, 60000)))
""",
}


@pytest.fixture
def run(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def run(before=""):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", f"{before}\nimport main"]
        return subprocess.check_output(command, env=env, cwd=tmp_path, text=True).split()

    assert run() == ["compiling", "54321"]
    return run


def test_a_change_in_another_file_is_never_missed(run, tmp_path):
    assert run() == ["54321"]
    for name, old, new, total in [
        ("constants.py", "= 1,", "= 2,", 54322),
        ("constants.py", " 20,", " 30,", 54332),
        ("constants.py", " 300,", " 400,", 54432),
        ("constants.py", "4000", "5000", 55432),
        ("helpers.py", "+ 0", "+ 1", 55433),
        ("constants.py", "first: int\n    second", "second: int\n    first", 65433),
    ]:
        # An installer may keep a file's time, and these edits keep its size.
        path, stamp = tmp_path / name, (tmp_path / name).stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
        assert run() == ["compiling", str(total)], old


def test_a_damaged_index_costs_one_compile(run, tmp_path):
    (index,) = tmp_path.glob("cache/**/*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert (run(), run()) == (["compiling", "54321"], ["54321"])


def test_damaged_machine_code_costs_one_compile(run, tmp_path):
    (code,) = tmp_path.glob("cache/**/*.nbc")
    content = code.read_bytes()
    start = content.index(b"\x7fELF" if sys.platform == "linux" else b"total") + 16
    code.write_bytes(content[:start] + bytes(1024) + content[start + 1024 :])
    assert (run(), run()) == (["compiling", "54321"], ["54321"])


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.runtime.nrt.rtsys",
        "c = numba.core.caching.Cache; c.load_overload = lambda *a, f=c._load_overload: f(*a); "
        "del c._load_overload",
        "del numba.core.caching.NullCache",
    ],
)
def test_without_one_of_numbas_internals_kernels_are_still_kept(run, tmp_path, change):
    before = f"import numba; numba.njit(lambda: 0)(); {change}"
    assert run(before)[-1] == "54321"
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("cache/**/*.nbc")}
    assert run(before) == ["54321"]
    assert len(kept) == 2
    assert {path: path.stat().st_mtime_ns for path in tmp_path.glob("cache/**/*.nbc")} == kept
