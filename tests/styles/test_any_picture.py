"""Every style gives a valid drawing, whatever the picture."""

import io
from contextlib import nullcontext

import ezdxf
import numpy as np
import pygcode
import pypdfium2
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image

import vecart
from tests.support import FEW, art, assert_tiles, encoded, photo, rasterized, rendered
from vecart.api import STYLES
from vecart.options.formats import FORMATS
from vecart.picture.reading import read_picture

DEGENERATE = {
    "1x1": np.full((1, 1), 0.3),
    "900x2": np.tile(np.linspace(0, 1, 900), (2, 1)),
    "2x900": np.tile(np.linspace(0, 1, 900), (2, 1)).T,
    "white": np.ones((9, 9)),
    "black": np.zeros((9, 9, 3)),
    "clear": np.zeros((9, 9, 4)),
    "tiny": photo(mode="RGB", width=6),
}
pictures = arrays(np.uint8, st.tuples(st.integers(1, 12), st.integers(1, 12), st.integers(1, 4)))
cell_options = st.fixed_dictionaries(
    {
        "cells": st.integers(1, 200),
        "method": st.sampled_from(["fit", "ecvt", "ecvt-site", "cvt"]),
        "detail": st.sampled_from([0, 0.5, 1]),
        "seed": st.integers(0, 99),
        "width": st.floats(5, 2000),
    }
)


def assert_valid(drawing):
    shapes = art(drawing)
    page = shapely.box(0, 0, drawing.width, drawing.height).buffer(1e-3, join_style="mitre")
    assert shapely.covers(page, shapes).all()
    assert b"nan" not in drawing.to_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_pictures(style, name):
    has_white = style in ("mosaic", "glass", "trace", "poster")
    is_empty = name == "clear" or (name == "white" and not has_white)
    is_too_narrow = style == "glass" and name in ("900x2", "2x900")
    warning = "is blank" if is_empty else "leaving 1 of 300" if is_too_narrow else None
    with pytest.warns(vecart.VecartWarning, match=warning) if warning else nullcontext():
        drawing = STYLES[style](DEGENERATE[name], **{"dpi": 30} if style == "dither" else {})
    assert (drawing.shape_count == 0) == is_empty
    assert_valid(drawing)
    tone = rendered(drawing, 300, 300).mean()
    blank = name == "clear" or (name == "white" and style != "glass")
    assert tone == 255 if blank else tone < 250


# Each says whether a file is whole, through somebody else's reader where Python has one.
IS_READABLE = {
    "svg": lambda file: rasterized(file.decode(), 20, 20).shape == (20, 20, 3),
    "pdf": lambda file: pypdfium2.PdfDocument(file)[0].render().width > 0,
    "eps": lambda file: Image.open(io.BytesIO(file)).format == "EPS" and b"%%EOF" in file[-9:],
    "png": lambda file: np.asarray(Image.open(io.BytesIO(file))).size > 0,
    "dxf": lambda file: not ezdxf.read(io.StringIO(file.decode())).audit().has_errors,
    "gcode": lambda file: str(pygcode.Line(file.decode().splitlines()[-1])) == "M02",
    "hpgl": lambda file: file.startswith(b"IN;") and b"SP0;" in file[-12:],
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::vecart.VecartWarning")
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("target", ["print", "plotter", "laser"])
@pytest.mark.parametrize("name", ["tiny", "1x1", "white", "clear"])
def test_every_style_target_and_format(style, target, name):
    drawing = STYLES[style](
        DEGENERATE[name],
        for_=target,
        width="25mm",
        **FEW.get(style, {}) if target == "print" else {},
    )
    for format in FORMATS:
        if target == "print" and format in ("gcode", "hpgl"):
            with pytest.raises(vecart.OptionError, match="--for plotter"):
                drawing.to_bytes(format)
        else:
            assert IS_READABLE[format](drawing.to_bytes(format)), format


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Nothing was drawn, since the picture is blank")
@given(pictures, cell_options)
def test_a_halftone_keeps_the_tone_of_any_picture(pixels, options):
    drawing = vecart.halftone(pixels, **options)
    assert_valid(drawing)
    inked = shapely.area(art(drawing)).sum()
    assert_tiles(art(drawing), inked)
    if pixels.shape[2] == 1:
        assert 255 * (1 - inked / drawing.width / drawing.height) == pytest.approx(
            pixels.mean(), abs=0.51
        )


@pytest.mark.filterwarnings("ignore:Nothing was drawn, since the picture is blank")
@given(pictures, cell_options)
def test_a_mosaic_tiles_any_picture(pixels, options):
    drawing = vecart.mosaic(pixels, **options)
    assert_valid(drawing)
    opaque = pixels.shape[2] % 2
    tiles = art(drawing)
    assert_tiles(tiles, drawing.width * drawing.height if opaque else shapely.area(tiles).sum())


@given(st.sampled_from(["PNG", "JPEG", "GIF", "TIFF", "BMP", "WEBP"]), st.data())
def test_a_corrupted_file_is_read_or_refused(format, data):
    content = bytearray(encoded(photo(mode="RGB", width=8), format))
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        outcome = read_picture(bytes(content), 1000).color.ndim == 3
    except vecart.PictureError as error:
        outcome = str(error).startswith("Cannot read the picture: ")
    assert outcome


@pytest.mark.filterwarnings("ignore:The trace is far from the picture")
@pytest.mark.filterwarnings("ignore:Translucent squares", "ignore:.*the picture is blank")
@given(pictures, st.sampled_from([1, 5]), st.sampled_from(["stacked", "cutout"]))
def test_any_picture_can_be_traced(pixels, zoom, layout):
    drawing = vecart.trace(pixels.repeat(zoom, 0).repeat(zoom, 1), layout=layout)
    assert_valid(drawing)
    if pixels.shape[2] % 2:
        covered = shapely.union_all(art(drawing)).area
        assert covered == pytest.approx(drawing.width * drawing.height, rel=0.01)
