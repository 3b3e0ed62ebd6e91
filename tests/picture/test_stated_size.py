"""`--width original`."""

import io
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image

import vecart
from tests.support import encoded, photo
from vecart.cli import main

PIXELS, TAG = photo("chelsea", "RGB", 300)[:150], ExifTags.Base


def exif_of(**tags):
    exif = Image.Exif()
    exif.update({TAG[name]: value for name, value in tags.items()})
    return exif


def size_of(source, **options):
    drawing = vecart.mosaic(source, cells=2, width="original", **options)
    return drawing.width, drawing.height


@pytest.mark.parametrize(
    ("format", "stored", "size"),
    [
        *((format, {"dpi": (150, 150)}, (50.8, 25.4)) for format in ("PNG", "JPEG", "TIFF", "BMP")),
        ("PNG", {"dpi": (150, 150), "exif": exif_of(Orientation=6)}, (25.4, 50.8)),
        ("TIFF", {"dpi": (150, 150), "exif": exif_of(Orientation=6)}, (25.4, 50.8)),
        ("TIFF", {"resolution": 100, "resolution_unit": 3}, (30, 15)),
        ("JPEG", {"exif": exif_of(XResolution=300.0, ResolutionUnit=2)}, (25.4, 12.7)),
        ("WEBP", {"exif": exif_of(XResolution=100.0, ResolutionUnit=3)}, (30, 15)),
    ],
)
def test_the_size_is_the_one_that_the_file_states(format, stored, size):
    content = encoded(PIXELS, format, **stored)
    for source in content, io.BytesIO(content), Image.open(io.BytesIO(content)):
        assert size_of(source) == pytest.approx(size)


def test_a_jpeg_that_is_decoded_smaller_and_a_float_tiff_keep_their_size():
    large = encoded(Image.new("L", (4800, 2400), 90), "JPEG", dpi=(600, 600))
    assert size_of(large) == pytest.approx((203.2, 101.6))
    tifffile.imwrite(file := io.BytesIO(), np.float32(PIXELS / 255), resolution=(150, 150))
    assert size_of(file.getvalue()) == pytest.approx((50.8, 25.4))


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({"crop": "10,0,50,100"}, (25.4, 25.4)),
        ({"rotate": 90}, (25.4, 50.8)),
        ({"mask": "circle"}, (25.4, 25.4)),
        ({"margin": 5}, (60.8, 35.4)),
        ({"height": 12.7}, (25.4, 12.7)),
    ],
)
def test_framing_keeps_the_scale(options, size):
    assert size_of(encoded(PIXELS, dpi=(150, 150)), **options) == pytest.approx(size)


@pytest.mark.parametrize(
    "source",
    [
        PIXELS,
        *(encoded(PIXELS, format) for format in ("PNG", "JPEG", "TIFF", "GIF")),
        encoded(PIXELS, "JPEG", exif=exif_of(Orientation=1)),
    ],
    ids=len,
)
def test_a_file_that_states_none_is_refused(source):
    with pytest.raises(vecart.PictureError, match="states no size"):
        size_of(source)


@pytest.mark.slow
def test_in_a_batch_each_picture_has_its_own_size_and_what_auto_makes_of_it(cat, capsys):
    for dpi in 50, 100:
        Path(f"{dpi}.png").write_bytes(encoded(PIXELS, dpi=(dpi, dpi)))
    flags = "--width original --auto --json --jobs 1 --save-settings s.toml"
    assert main(f"mosaic 50.png 100.png -o out/ {flags}".split()) == 0
    reports = map(json.loads, capsys.readouterr().out.splitlines())
    for report, width in zip(reports, (152.4, 76.2), strict=True):
        drawing = vecart.mosaic(report["picture"], width=width, auto=True)
        assert Path(report["output"]).read_bytes() == drawing.to_bytes()
        assert vecart.mosaic(report["picture"], settings="s.toml").settings == drawing.settings
    assert tomllib.loads(Path("s.toml").read_text())["width"] == "original"
