"""Failures are short and early, and lose nothing."""

import os
import shutil
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from PIL import Image

import vecart
from tests.output.gcode_reader import PIXELS
from tests.support import ROOT, run_cli
from vecart.cli import main

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("dog.png -o a.svg", 1, "no such file"),
        ("cat.png -o a.doc", 2, ".svg, .pdf"),
        ("cat.png -o nowhere/a.svg", 1, "does not exist"),
        ("cat.png -o cat.png", 1, "is an input"),
        ("cat.png -o a.svg --cells 0", 2, "out of range"),
        ("cat.png -o a.svg --cell 9", 2, "--cells"),
        ("cat.png -o a.svg --page a5 --margin 9cm", 2, "no room"),
        ("cat.png -o a.png --width 9m --dpi 600", 2, "lower dpi"),
        ("cat.png -o a.svg --settings none.toml", 2, "none.toml"),
        ("cat.png -o a.svg --save-settings cat.png", 2, ".toml"),
        ("cat.png -o - --json", 2, "standard output"),
        ("-o a.svg", 2, "PICTURE"),
    ],
)
def test_one_line_before_any_long_work(arguments, status, cause, cat, capsys, monkeypatch):
    monkeypatch.setattr("vecart.styles.halftone.screen_plates", lambda *_: pytest.fail("worked"))
    before = cat.read_bytes()
    assert main(["halftone", *arguments.split()]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert (os.listdir(), cat.read_bytes()) == (["cat.png"], before)


def test_an_unwritable_folder_is_refused_at_the_first_try(cat, monkeypatch, capsys):
    """Windows says that any folder can be written, and tempfile then tries 2 billion names."""
    tries, open_file = [], os.open

    def refuse(path, flags, *args, **options):
        if not flags & (os.O_WRONLY | os.O_RDWR):
            return open_file(path, flags, *args, **options)
        tries.append(path)
        assert len(tries) < 5
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("os.open", refuse)
    monkeypatch.setattr("tempfile._os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert main("halftone cat.png -o a.svg".split()) == 1
    assert "Cannot write a.svg: Permission denied" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("mine.toml", "-o a.svg --machine mine.toml --save-settings mine.toml"),
        ("mine.svg", "-o mine.svg --machine ./mine.svg"),
        ("mine.svg", "-o mine.svg --settings mine.svg"),
        ("a-1-000000.svg", "-o a.svg --plates --settings a-1-000000.svg"),
        ("cat.svg", "-o ./ --settings cat.svg"),
        ("mask.png", "-o a.svg --mask mask.png --residual mask.png"),
        ("mask.toml", "-o a.svg --mask mask.toml --save-settings mask.toml"),
    ],
)
def test_no_output_replaces_any_input(name, arguments, cat, capsys):
    Image.fromarray(PIXELS > 0).save(cat)
    content = cat.read_bytes() if name.startswith("mask") else b"seed = 1"
    Path(name).write_bytes(content)
    assert main(["trace", "cat.png", *arguments.split()]) == 1
    assert "is an input" in capsys.readouterr().err
    assert (set(os.listdir()), Path(name).read_bytes()) == ({"cat.png", name}, content)


def test_a_drawing_replaces_no_file_that_its_options_named(cat):
    Path("mine.svg").write_text("seed = 1")
    for option in "settings", "machine":
        with pytest.raises(vecart.OutputError, match="is an input"):
            vecart.mosaic(cat, cells=3, **{option: "./mine.svg"}).save("mine.svg")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize("fault", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("has_links", [True, False])
def test_a_set_of_plates_is_replaced_whole_or_not_at_all(fault, step, turn, has_links, cat):
    vecart.stipple(cat, points=9, inks="red,blue", plates=True).save("a.svg")
    drawing = vecart.stipple(cat, points=20, inks="red,blue,gold", plates=True)
    before, calls, real = contents(), count(), getattr(os, step)

    def fail_once(*arguments):
        if next(calls) == turn:
            raise fault
        return real(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, step, fail_once)
        if not has_links:
            patch.setattr(os, "link", Mock(side_effect=OSError(1, "Not permitted")))
        with pytest.raises((vecart.OutputError, KeyboardInterrupt)):
            drawing.save("a.svg")
    assert contents() == before


def test_plates_of_an_earlier_job_are_named_and_kept(cat):
    vecart.stipple(cat, points=9, inks="red,blue", plates=True).save("a.svg")
    with pytest.warns(vecart.VecartWarning, match="like this job's plates: a-2-blue.svg. "):
        vecart.stipple(cat, points=9, inks="red,gold", plates=True).save("a.svg")
    assert {"a-2-blue.svg", "a-2-gold.svg"} < set(os.listdir())


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_in_the_midst_of_writing_leaves_the_old_files(name, cat):
    number, arguments = getattr(signal, name), "stipple cat.png -o a.svg --inks red,blue --plates"
    assert main([*arguments.split(), "--points", "9"]) == 0
    before = contents()
    program = (
        f"import os, signal, vecart.cli; signal.signal({number}, signal.SIG_DFL)\n"
        f"os.fsync = lambda _: signal.raise_signal({number}); vecart.cli.run()"
    )
    done = subprocess.run([sys.executable, "-c", program, *arguments.split(), "--points", "20"])
    assert (done.returncode, contents()) == (128 + number, before)


@posix_only
def test_links_are_followed_but_never_to_the_input(cat):
    drawing = vecart.mosaic(cat, cells=3)
    os.link(cat, "twin.png")
    with pytest.raises(vecart.OutputError, match="is an input"):
        drawing.save("twin.png")
    real = cat.with_name("real.svg")
    real.touch(0o600)
    os.symlink(real, "link.svg")
    drawing.save("link.svg")
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (drawing.to_bytes(), 0o600)


@posix_only
def test_a_full_disk_leaves_the_old_file(cat):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    vecart.halftone(cat, cells=9)
    cat.with_name("old.svg").write_text("old")
    done = run_cli("halftone", cat, "-o", "old.svg", "-q", preexec_fn=small_disk, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert (sorted(os.listdir()), cat.with_name("old.svg").read_text()) == (
        ["cat.png", "old.svg"],
        "old",
    )


@posix_only
def test_ctrl_c_leaves_the_old_file(cat, tmp_path_factory):
    cat.with_name("old.svg").write_text("old")
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path_factory.mktemp("cache"))}
    job = subprocess.Popen(
        [sys.executable, "-m", "vecart", "halftone", cat, "-o", "old.svg", "--cells", "1000000"],
        stderr=subprocess.PIPE,
        env=env,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert b"Compiling" in job.stderr.readline()
    job.send_signal(signal.SIGINT)
    assert (job.stderr.read().strip(), job.wait()) == (b"vecart: Interrupted.", 130)
    assert (sorted(os.listdir()), cat.with_name("old.svg").read_text()) == (
        ["cat.png", "old.svg"],
        "old",
    )


@pytest.mark.slow
def test_two_first_runs_at_once_agree_and_leave_a_working_cache(cat):
    env = os.environ | {"NUMBA_CACHE_DIR": str(cat.with_name("cache"))}
    arguments = ["dither", cat, "-o", "-", "--dpi", "5", "--method", "floyd-steinberg"]
    command = [sys.executable, "-m", "vecart", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    jobs = [subprocess.Popen(command, env=env, **pipes) for _ in range(2)]
    first, second = (job.communicate() for job in jobs)
    third = run_cli(*arguments, env=env, check=True)
    assert first[0] == second[0] == third.stdout
    assert [said.count(b"Compiling") for said in (first[1], third.stderr)] == [1, 0]


@pytest.mark.slow
def test_it_runs_with_nowhere_to_keep_a_cache(cat):
    # A file where each cache folder would go blocks root too, which permissions do not.
    shutil.copytree(ROOT / "vecart", "vecart", ignore=shutil.ignore_patterns("__pycache__"))
    for package in cat.parent.glob("vecart/**/__init__.py"):
        package.with_name("__pycache__").touch()
    env = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(cat))
    done = run_cli("dither", cat, "-o", "-", "--dpi", 5, "--method", "floyd-steinberg", env=env)
    assert b"Compiling" in done.stderr
    assert done.stdout == vecart.dither(cat, dpi=5, method="floyd-steinberg").to_bytes()
