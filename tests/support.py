"""Pictures to test on, and other people's readers to judge the results."""

import io
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import resvg_py
import shapely
import svgelements
from PIL import Image, ImageDraw, ImageFont

import vecart

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "samples"
# Other people's readers take seconds over the usual thousands of shapes.
FEW = {
    "halftone": {"cells": 200},
    "mosaic": {"cells": 200},
    "glass": {"cells": 100},
    "stipple": {"points": 200},
    "lines": {"lines": 20},
}


def photo(name="astronaut", mode="L", width=128):
    image = Image.open(SAMPLES / f"{name}.png").convert(mode)
    return np.asarray(image.resize((width, round(width * image.height / image.width))))


def rasterized(svg, width, height, background="#fff"):
    """RGB of the whole viewBox as resvg draws it."""
    size = f'<svg width="{width}" height="{height}" preserveAspectRatio="none"'
    text = re.sub(
        r"<svg[^>]*>",
        lambda root: re.sub(r' (width|height)="[^"]*"', "", root[0]).replace("<svg", size),
        svg,
        count=1,
    )
    png = resvg_py.svg_to_bytes(svg_string=text, background=background, skip_system_fonts=True)
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"))


def rendered(drawing, width, height, background="#fff", fine=1):
    pixels = rasterized(drawing.to_bytes().decode(), width * fine, height * fine, background)
    return pixels.reshape(height, fine, width, fine, 3).mean((1, 3))


def seam_share(drawing, width, height):
    light, dark = (rendered(drawing, width, height, back) for back in ("#fff", "#000"))
    return ((light - dark).max(2) > 8)[1:-1, 1:-1].mean()


def psnr(a, b):
    return 10 * np.log10(255**2 / np.mean((np.asarray(a, float) - b) ** 2))


def blocks(pixels, side):
    """The mean of each side by side block."""
    height, width = pixels.shape[0] // side, pixels.shape[1] // side
    whole = np.asarray(pixels[: height * side, : width * side], float)
    return whole.reshape(height, side, width, side, *pixels.shape[2:]).mean((1, 3))


def tone_error(drawing, gray):
    ink = rendered(drawing, *gray.shape[::-1], fine=6)[..., 0]
    return np.abs(blocks(ink, 16) - blocks(gray, 16)).mean()


def changed(drawing, **fields):
    return vecart.Drawing(replace(drawing._document, **fields))


def svg_paths(svg):
    """Each path as svgelements reads it, in the units of the viewBox."""
    return [svgelements.Path(data) for data in re.findall(r' d="([^"]*)"', svg.decode())]


def art(drawing):
    """All the shapes of the drawing's art layers."""
    layers = [layer.to_shapely(0.001) for layer in drawing.layers if layer.role == "art"]
    return np.concatenate([np.empty(0, object), *layers])


def assert_tiles(polygons, area, slack=1e-6):
    assert shapely.is_valid(polygons).all()
    assert shapely.area(polygons).sum() == pytest.approx(area, rel=slack)
    assert shapely.union_all(polygons).area == pytest.approx(area, rel=slack)


def encoded(image, format="PNG", **options):
    file = io.BytesIO()
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(
        file, format, **options
    )
    return file.getvalue()


def run_cli(*arguments, env=None, **options):
    command = [sys.executable, "-m", "vecart", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | (env or {}), **options)


def use_hub_cache(monkeypatch, folder):
    """In this process, and in those that it starts."""
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(folder))
    monkeypatch.setenv("HF_HUB_CACHE", str(folder))


def needs(program):
    """Skips where the program is missing, except in CI, which installs it."""
    missing = not shutil.which(program) and not os.environ.get("CI")
    return pytest.mark.skipif(missing, reason=f"{program} is not installed")


def _cairo_is_missing():
    try:
        import cairosvg  # noqa: F401
    except OSError:
        return True
    return False


needs_cairo = pytest.mark.skipif(_cairo_is_missing(), reason="libcairo is not installed")


def page_of_text():
    page = Image.new("L", (512, 256), 255)
    words = "Sphinx of black quartz, judge my vow.\n" * 7
    ImageDraw.Draw(page).text((12, 12), words, 0, ImageFont.load_default(26))
    return np.asarray(page)
