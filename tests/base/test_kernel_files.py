"""A kernel is compiled again when anything that it is made from changes, and only then."""

import os
import shutil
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
def total(pair: Pair) -> int:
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


@pytest.mark.parametrize("damage", [lambda x: x[:40], lambda x: x[:99] + bytes(99) + x[198:]])
def test_a_damaged_file_costs_one_compile(run, tmp_path, damage):
    (code,) = (x for x in tmp_path.glob("cache/vecart/total-*") if not x.suffix)
    code.write_bytes(damage(code.read_bytes()))
    assert (run(), run()) == (["compiling", "54321"], ["54321"])


def test_a_kept_kernel_runs_without_numba(run):
    assert run("import sys; sys.modules['numba'] = None") == ["54321"]


@pytest.mark.parametrize(
    "change",
    ["del numba.core.codegen.AOTCodeLibrary", "numba.core.codegen.AOTCodeLibrary.finalize = None"],
)
def test_without_one_of_numbas_internals_kernels_still_run_and_are_kept(run, tmp_path, change):
    shutil.rmtree(tmp_path / "cache")
    before = f"import numba; {change}"
    assert run(before)[-1] == "54321"
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("cache/**/*.nbc")}
    assert run(before)[-1] == "54321"
    assert len(kept) == 1
    assert {path: path.stat().st_mtime_ns for path in tmp_path.glob("cache/**/*.nbc")} == kept
