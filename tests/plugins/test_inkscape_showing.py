"""The extension draws a picture as Inkscape shows it. Its script is called as Inkscape calls it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.plugins.test_plugins import BOX, SVG, embedded, install, without_pictures
from tests.support import needs, rasterized
from vecart.cli import main

pytestmark = pytest.mark.slow

BLACK = embedded(np.zeros((20, 30), np.uint8))


def extended(folder, body, *flags):
    """The document before, as text, and after. A unit is 2 mm."""
    install(folder)
    before = (
        f'<svg xmlns="{SVG[1:-1]}" width="400mm" height="400mm" viewBox="0 0 200 200">{body}</svg>'
    )
    (folder / "in.svg").write_text(before)
    programs = Path(shutil.which("inkscape")).parent
    after = subprocess.check_output(
        [programs / "python3", "vecart_effect.py", "--id=it", *flags, "in.svg"],
        env={"PYTHONPATH": programs.parent / "share/inkscape/extensions"},
        cwd=folder,
    )
    return before, ElementTree.fromstring(after)


def differing_share(before, root):
    picture = rasterized(before, 400, 400)
    assert picture.mean() < 252
    return (np.abs(without_pictures(root) - picture.astype(int)).max(2) > 128).mean()


@needs("inkscape")
def test_a_clip_becomes_a_mask(tmp_path):
    body = f"""
        <defs><ellipse id="e" cx="60" cy="55" rx="35" ry="20"/></defs>
        <clipPath id="c" transform="rotate(9)"><use href="#e"/></clipPath>
        <image id="it" {BOX} transform="matrix(1 0 .3 1.4 0 0)" clip-path="url(#c)" href="{BLACK}"/>
    """
    before, root = extended(tmp_path, body, "--style=mosaic", "--value-cells=9")
    assert not any(group.get("clip-path") for group in root.iter(f"{SVG}g"))
    assert differing_share(before, root) < 2e-4


@needs("inkscape")
def test_a_stretched_and_slanted_picture_has_a_round_pen_of_bare_millimeters(tmp_path):
    shape = 'width="20" height="30" preserveAspectRatio="none" transform="matrix(2 .5 -.4 1 50 9)"'
    flags = "--style=trace", "--value-for=plotter", "--value-pen=0,8"
    before, root = extended(tmp_path, f'<image id="it" {shape} href="{BLACK}"/>', *flags)
    outer, pen = root.iter(f"{SVG}g")
    first, second = (
        np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", group.get("transform"))[:4], float)
        for group in (outer, pen)
    )
    scales = np.linalg.svd(second.reshape(2, 2) @ first.reshape(2, 2), compute_uv=False)
    assert 2 * scales * float(pen.get("stroke-width")) == pytest.approx([0.8, 0.8], rel=5e-3)
    assert differing_share(before, root) < 5e-4


@needs("inkscape")
def test_gradients_come_along(tmp_path):
    ramp = embedded(np.tile(np.linspace(0, 120, 90).astype(np.uint8), (60, 1)))
    body = f'<defs><linearGradient id="g1"/></defs><image id="it" {BOX} href="{ramp}"/>'
    before, root = extended(tmp_path, body, "--style=trace", "--value-kind=photo")
    assert len(list(root.iter(f"{SVG}linearGradient"))) == 2
    assert np.abs(without_pictures(root) - rasterized(before, 400, 400).astype(int)).mean() < 0.5


@pytest.mark.skipif(sys.platform != "linux", reason="Flatpak and Snap are for Linux")
@pytest.mark.parametrize(
    ("sign", "folder", "words"),
    [
        (".var/app/org.inkscape.Inkscape", "config/inkscape/extensions", "flatpak override"),
        ("snap/inkscape/common/extensions", "", "Snap may"),
        ("snap/inkscape/current/.config/inkscape/extensions", "", "Snap may"),
        (".config", "inkscape/extensions", "not found, nor its Flatpak or Snap"),
    ],
)
def test_sandboxed_folders_are_found_or_missed_aloud(
    tmp_path, monkeypatch, capsys, sign, folder, words
):
    for name in ("INKSCAPE_PROFILE_DIR", "XDG_CONFIG_HOME"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HOME", "PATH"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in ("_SYSTEM_FLATPAKS", "_SNAP_PROGRAM"):
        monkeypatch.setattr(f"vecart.plugins.inkscape_folders.{name}", tmp_path / "none")
    (tmp_path / sign).mkdir(parents=True)
    assert main(["inkscape", "install"]) == 0
    assert list(tmp_path.rglob("vecart_trace.inx")) == [
        tmp_path / sign / folder / "vecart_trace.inx"
    ]
    assert words in capsys.readouterr().err
