import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import vecart
from tests.support import rendered, run_cli
from vecart.api import STYLES
from vecart.cli import main


def test_the_command_writes_what_python_does_and_says_so(cat, capsys):
    assert main("halftone cat.png -o OUT.SVG --cells 300 --width 9cm --json".split()) == 0
    written = cat.with_name("OUT.SVG").read_bytes()
    assert written == vecart.halftone(cat, cells=300, width="90mm").to_bytes()
    out, err = capsys.readouterr()
    assert err.splitlines()[-1].startswith("Wrote OUT.SVG: 90 x 60 mm, 300 shapes, ")
    report = json.loads(out)
    assert (report["shapes"], report["bytes"], report["width_mm"]) == (300, len(written), 90)


def test_standard_input_to_standard_output(cat):
    done = run_cli("mosaic", "-", "-o", "-", "--cells", 20, "--quiet", input=cat.read_bytes())
    assert (done.stdout, done.stderr) == (vecart.mosaic(cat.read_bytes(), cells=20).to_bytes(), b"")


@pytest.mark.parametrize("style", STYLES)
def test_help_has_examples_and_imports_nothing_heavy(style):
    done = run_cli(style, "--help", env={"PYTHONPROFILEIMPORTTIME": "1"}, text=True)
    assert f"  vecart {style} " in done.stdout.partition("Examples:")[2]
    imported = {line.rpartition("| ")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "numba", "shapely", "PIL"}


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(cat):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "vecart", "halftone", cat, "-o", "cat.svg"]
    job = subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    shown = b""
    while b"Wrote" not in shown and b"vecart:" not in shown and b"Traceback" not in shown:
        shown += os.read(screen, 4096)
    assert job.wait() == 0
    assert b"placing cells" in shown


@pytest.mark.slow
def test_every_format_works_without_libcairo(cat):
    cat.with_name("cairocffi.py").write_text("raise OSError('no library called cairo')")
    assert run_cli("mosaic", cat, "-o", "cat.pdf", "--cells", 9).returncode == 0
    assert b"cairo" not in cat.with_name("cat.pdf").read_bytes()
    options = ("--cells", 90, "--inks", "red,navy", "--dpi", 50, "--plates")
    assert run_cli("halftone", cat, "-o", "dots.png", *options).returncode == 0
    image = Image.open("dots.png")
    drawing = vecart.halftone(cat, cells=90, inks="red,navy")
    assert np.abs(np.asarray(image) - rendered(drawing, *image.size)).mean() < 1
    assert Image.open("dots-1-red.png").mode == "1"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cat.pdf", "cat.eps", "cat.dxf"])
def test_a_job_gives_the_same_bytes_each_time(cat, name):
    assert run_cli("mosaic", cat, "-o", name, "--cells", 9).returncode == 0
    content = cat.with_name(name).read_bytes()
    assert content == vecart.mosaic(cat, cells=9).to_bytes(name[-3:])
    assert b"CreationDate" not in content
