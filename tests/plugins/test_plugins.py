"""vecart inside the real Inkscape and the real vpype."""

import base64
import json
import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import click
import numpy as np
import pytest
from PIL import Image

import vecart
from tests.optional import needs_vpype, vpype_cli
from tests.support import ROOT, encoded, needs, rasterized
from vecart.api import STYLES
from vecart.cli import main

SVG = "{http://www.w3.org/2000/svg}"
FLAG = np.kron(
    np.array(
        [[[200, 0, 0], [0, 0, 200], [0, 150, 0]], [[0, 0, 0], [250, 200, 0], [0, 0, 0]]], np.uint8
    ),
    np.ones((60, 60, 1), np.uint8),
)
BOX = 'x="20" y="30" width="90" height="60"'


def embedded(pixels):
    return f"data:image/png;base64,{base64.encodebytes(encoded(pixels)).decode()}"


EMBEDDED = embedded(FLAG)


def install(folder=None):
    """The extension drops PYTHONPATH, and would run the installed vecart and not this checkout."""
    assert main(["inkscape", "install", *(["--dir", str(folder)] if folder else [])]) == 0
    path = Path(folder or "profile/extensions", "vecart_effect.json")
    facts = json.loads(path.read_text())
    facts["python"][:0] = [shutil.which("env"), f"PYTHONPATH={ROOT}"]
    path.write_text(json.dumps(facts))


@pytest.fixture
def inkscape(tmp_path, monkeypatch):
    """Runs a style's extension on the element `it`, and gives the saved document."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("INKSCAPE_PROFILE_DIR", str(tmp_path / "profile"))
    install()
    Image.fromarray(FLAG).save("a flag é.png")
    program = shutil.which("inkscape")
    # Inkscape takes the first Python on the path, which should be its own.
    environment = os.environ | {"PATH": os.path.dirname(program), "LC_ALL": "C.UTF-8"}

    def run(body, style="trace"):
        Path("in.svg").write_text(
            '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'width="400mm" height="400mm" viewBox="0 0 200 200">{body}</svg>',
            "utf-8",
        )
        # Inkscape 1.2 offers extensions only when it has a display.
        display = ["timeout", "90", "xvfb-run", "-n", str(100 + os.getpid() % 5000), "-a"]
        actions = f"select-by-id:it;org.vecart.{style}.noprefs;export-filename:out.svg;export-do"
        subprocess.run(
            [*display, program, "--batch-process", f"--actions={actions}", "in.svg"],
            env=environment, capture_output=True, text=True, check=True,
        )  # fmt: skip
        return ElementTree.parse("out.svg").getroot()

    return run


def without_pictures(root):
    for parent in root.iter():
        parent[:] = [child for child in parent if child.tag != f"{SVG}image"]
    ElementTree.register_namespace("", SVG[1:-1])
    return rasterized(ElementTree.tostring(root, "unicode"), 400, 400)


@pytest.mark.slow
@needs("inkscape")
@needs("xvfb-run")
@pytest.mark.parametrize(
    ("link", "attributes"),
    [
        (EMBEDDED, f'{BOX} transform="rotate(25 60 60) scale(1.2 .8)"'),
        ("a%20flag%20%C3%A9.png", 'x="10%" width="50" height="110px" preserveAspectRatio="none"'),
        (EMBEDDED, 'width="70" height="120" preserveAspectRatio="xMidYMax meet"'),
        (EMBEDDED, 'width="70" height="120" preserveAspectRatio="xMaxYMid slice"'),
    ],
    ids=["turned", "linked and stretched", "fitted", "cropped"],
)
def test_the_groups_lie_exactly_over_the_picture(inkscape, link, attributes):
    body = (
        f'<g transform="matrix(.9 .2 -.1 1 40 5)"><image id="it" {attributes} xlink:href="%s"/></g>'
    )
    root = inkscape(body.replace("%s", link))
    assert len(list(root.iter(f"{SVG}image"))) == 1
    picture = rasterized(Path("in.svg").read_text("utf-8").replace(link, EMBEDDED), 400, 400)
    assert picture.mean() < 245
    assert (np.abs(without_pictures(root) - picture.astype(int)).max(2) > 128).mean() < 2e-4


@pytest.mark.slow
@needs("inkscape")
@needs("xvfb-run")
@pytest.mark.parametrize("style", [name for name in STYLES if name != "trace"])
def test_every_dialog_runs_with_its_defaults(inkscape, style):
    # Inkscape takes seconds over the dots of a large picture.
    box = BOX if style == "glass" else 'x="20" y="30" width="22.5" height="15"'
    root = inkscape(f'<g id="it"><image {box} xlink:href="{EMBEDDED}"/></g>', style)
    assert "display:none" in next(root.iter(f"{SVG}image")).get("style")
    assert without_pictures(root)[60:90, 40:85].mean() < 200
    assert "groupmode" not in Path("out.svg").read_text()
    if style == "glass":
        # The picture is 180 mm wide in the document, and the lead is 1 mm.
        (lead,) = (group for group in root.iter(f"{SVG}g") if group.get("stroke-width"))
        # What auto chooses for a picture 180 mm wide.
        assert (lead.get("stroke-width"), lead.get("transform")[:10]) == ("0.57", "matrix(0.5")


@pytest.mark.slow
@needs("inkscape")
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (f'<rect id="it" {BOX}/>', "Select a picture"),
        (f'<image id="it" {BOX} href="gone.png"/>', "Cannot find"),
        (f'<image id="it" {BOX} href="data:image/png;base64,AAAA"/>', "Cannot read"),
    ],
)
def test_the_extension_says_what_is_wrong_and_changes_nothing(tmp_path, body, cause):
    """Inkscape would show the message in a dialog and wait, so the script is called as it does."""
    install(tmp_path)
    (tmp_path / "in.svg").write_text(f'<svg xmlns="{SVG[1:-1]}" viewBox="0 0 99 99">{body}</svg>')
    programs = Path(shutil.which("inkscape")).parent
    done = subprocess.run(
        [programs / "python3", "vecart_effect.py", "--style=trace", "--id=it", "in.svg"],
        env={"PYTHONPATH": programs.parent / "share/inkscape/extensions"},
        cwd=tmp_path, capture_output=True, text=True,
    )  # fmt: skip
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert cause in done.stderr


@pytest.mark.parametrize(
    "words",
    ["cat.png --cells 90 --invert --pen 1mm", "--cells 90 --invert cat.png --pen=%1/2*2%mm"],
)
@needs_vpype
def test_vpype_gets_a_layer_a_pen_at_true_size(cat, words):
    document = vpype_cli.execute(f"vecart halftone {words} --inks red,navy reverse")
    drawing = vecart.halftone(cat, cells=90, invert=True, pen=1, inks="red,navy", for_="plotter")
    pixel = 25.4 / 96
    assert np.multiply(document.page_size, pixel) == pytest.approx([drawing.width, drawing.height])
    assert document.length() * pixel == pytest.approx(drawing.report["drawn_mm"], abs=0.1)
    red = document.layers[1].metadata
    assert (red["vp_name"], red["vp_color"].as_hex()) == ("1 red", "#ff0000")
    assert red["vp_pen_width"] * pixel == pytest.approx(1)


@needs_vpype
def test_vpype_keeps_its_layers_and_reports_errors(cat):
    document = vpype_cli.execute("line 0 0 9 9 vecart stipple cat.png --points 9 linemerge")
    assert [len(lines) for lines in document.layers.values()] == [1, 9]
    with pytest.raises(click.ClickException, match=r"dog\.png"):
        vpype_cli.execute("vecart halftone dog.png")
