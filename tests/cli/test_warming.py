"""Kernels are compiled ahead by the command line, and by nothing else."""

import os
import subprocess
import sys
import zlib

import pytest

import vecart
from tests.support import ROOT, SAMPLES, run_cli
from vecart.base.compiling.cache import read_entry
from vecart.base.compiling.kernel import Kernel
from vecart.base.compiling.machine_code import load_code
from vecart.base.compiling.worker import find_homes, find_kernel
from vecart.records import RECORDS

pytestmark = pytest.mark.slow
QUICK_DITHER = "dither", "cat.png", "-o", "-", "--dpi", "5", "--method", "floyd-steinberg"


@pytest.fixture(scope="module")
def kernels():
    run_cli("warm", check=True)
    return list(map(find_kernel, find_homes()))


@pytest.fixture
def nearly_warm(kernels, cat):
    """An environment whose cache lacks one kernel of a dither and one of no dither; and those."""
    folder = cat.with_name("cache") / "vecart"
    folder.mkdir(parents=True)
    for kernel in kernels:
        content = read_entry(kernel.name)
        (folder / kernel.name).write_bytes(zlib.crc32(content).to_bytes(4) + content)
    lacking = [next(folder.glob(f"{name}-*")) for name in ("diffuse_rows", "fill_buckets")]
    for path in lacking:
        path.unlink()
    # The folder's name is relative, and a worker starts elsewhere.
    return os.environ | {"NUMBA_CACHE_DIR": "cache", "XDG_CACHE_HOME": str(cat)}, lacking


def test_warm_leaves_every_kernel_ready_to_run_without_numba(kernels):
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "vecart").rglob("*.py"))
    assert len(kernels) == sources.count("@kernel\n")
    for kernel in kernels:
        code = read_entry(kernel.name)
        assert load_code(code)
        imports = code.partition(b"\n")[0].split()[1:]
        assert not [name for name in imports if name.startswith((b"NRT_", b"numba", b"Py"))]


def test_warm_compiles_what_is_lacking(nearly_warm):
    env, lacking = nearly_warm
    assert b"Compiling" in run_cli("warm", env=env, check=True).stderr
    assert all(path.exists() for path in lacking)
    assert b"Compiling" not in run_cli("warm", env=env, check=True).stderr


def test_warm_says_if_it_has_nowhere_to_write(cat):
    env = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(cat))
    done = run_cli("warm", env=env)
    assert (done.returncode, b"Set NUMBA_CACHE_DIR" in done.stderr) == (1, True)


def test_a_first_run_has_the_rest_compiled_by_a_worker_that_then_ends(nearly_warm):
    env, lacking = nearly_warm
    waits_for_workers = (
        "import sys; from vecart.cli import main; from vecart.base.compiling import warming; "
        "main(sys.argv[1:]); sys.exit({each.wait() for each in warming._workers} != {0})"
    )
    command = [sys.executable, "-c", waits_for_workers, *QUICK_DITHER]
    subprocess.run(command, env=env, check=True, capture_output=True)
    assert all(path.exists() for path in lacking)


def test_the_library_starts_no_process(nearly_warm):
    env, (own, other) = nearly_warm
    program = (
        "import sys, vecart\n"
        "started = []\n"
        "sys.addaudithook(lambda event, words: started.extend(words[:1] * (event in EVENTS)))\n"
        "EVENTS = 'subprocess.Popen', 'os.fork', 'os.posix_spawn'\n"
        "vecart.dither('cat.png', dpi=5, method='floyd-steinberg')\n"
        "sys.exit(sys.executable in started)"
    )
    subprocess.run([sys.executable, "-c", program], env=env, check=True)
    assert (own.exists(), other.exists()) == (True, False)


@pytest.mark.parametrize("style", RECORDS)
def test_a_record_names_a_usual_jobs_kernels(style, monkeypatch):
    used, binding = set(), Kernel.binding
    monkeypatch.setattr(Kernel, "binding", lambda x, *values: used.add(x) or binding(x, *values))
    picture = SAMPLES / ("lighthouse.png" if style == "trace" else "astronaut.png")
    getattr(vecart, style)(picture)
    assert used == {*map(find_kernel, RECORDS[style].kernels.split())}
