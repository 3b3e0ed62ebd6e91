"""What programs and stored files rely on. Add to these lists, and never take from them."""

import subprocess
import sys
import tomllib

import numpy as np
import pytest

import vecart
from tests.support import ROOT
from vecart.api import STYLES
from vecart.cli import vecart as program
from vecart.options.formats import FORMATS
from vecart.options.option import options_of
from vecart.options.settings_file import format_settings
from vecart.preview.app import create_app
from vecart.records import RECORDS

NAMES = "Drawing Layer OptionError OutputError PictureError VecartError VecartWarning"
DRAWING = "width height layers title notes settings report shape_count save to_bytes"
LAYER = "name colors stroke_width role to_shapely"
RUN_FLAGS = "output settings save-settings json quiet format jobs skip-existing"
COMMON = """
    width height page margin seed bleed crop-marks plates tile overlap for bed feed passes pen pens
    fill pen-up pen-down pen-delay kerf min-web min-hole holes power dpi svg-units dxf-version
    machine hatch-angle bridge numbers engrave-power engrave-feed overscan trap stock underbase
    auto crop rotate mirror mask cut-lines contour model minutes
"""
TONE = "gamma contrast invert"
OPTIONS = {
    "halftone": f"""
        cells method detail alpha inks paper black ink-limit profile dot-gain min-dot linear {TONE}
        plate-limit lpi grid angle dot-shape min-gap focus
    """,
    "mosaic": f"cells method detail alpha paper {TONE} grout colors focus palette",
    "glass": f"cells method detail lead min-piece colors {TONE} focus paper palette buildable",
    "trace": """
        kind colors palette tolerance flatten layout background strokes gradients recolor min-piece
        paper sheets
    """,
    "poster": f"""
        levels color colors filter brush speck auto-exposure layout background {TONE} inks paper
        min-piece sheets
    """,
    "dither": f"method score {TONE} inks paper linear",
    "stipple": f"points dot tour inks paper {TONE} focus linear",
    "lines": f"pattern lines angle focus inks paper linear {TONE}",
}


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_public_names():
    drawing = vecart.mosaic(np.eye(4), cells=2)
    assert set(vecart.__all__) == {*NAMES.split(), *OPTIONS}
    assert public(drawing) == set(DRAWING.split())
    assert public(drawing.layers[0]) == set(LAYER.split())
    assert set(FORMATS) >= {"svg", "pdf", "eps", "png", "dxf", "gcode", "hpgl"}


@pytest.mark.parametrize("style", OPTIONS)
def test_options_and_flags(style):
    keys = set(f"{OPTIONS[style]} {COMMON}".split())
    assert {option.key for option in options_of(STYLES[style]).values()} == keys
    flags = {flag[2:] for parameter in program.commands[style].params for flag in parameter.opts}
    assert flags >= keys | set(RUN_FLAGS.split())


@pytest.mark.slow
def test_the_command_of_an_installed_inkscape_extension_still_runs(cat):
    """It stores this way to start vecart, and sends each control of its dialog as a flag."""
    flags = "--method=fit --detail=0 --no-linear --for=print --pen=0.5mm --width=90.0000mm"
    command = [sys.executable, "-P", "-m", "vecart", "halftone", "-", "-o", "-", "--quiet"]
    svg = subprocess.check_output([*command, *flags.split()], input=cat.read_bytes())
    assert svg == vecart.halftone(cat.read_bytes(), width=90).to_bytes()


def test_the_previews_form_keeps_its_names_and_resting_values():
    halftone = create_app().test_client().post("/tabs").json["styles"]["halftone"]["options"]
    fields = {field["name"]: (field["kind"], field["usual"]) for field in halftone}
    assert [fields[name] for name in ("cells", "paper", "pens", "feed")] == [
        ("Whole", 8000),
        ("Colour", None),
        ("Colours", None),
        ("Number", 3000),
    ]


@pytest.mark.filterwarnings("ignore::vecart.VecartWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/settings/*/*.toml")), ids=lambda p: p.stem)
def test_stored_settings_open_whole(path):
    stored = tomllib.loads(path.read_text("utf-8"))
    style = STYLES[stored["style"]]
    used = style(np.eye(8), settings=path).settings
    saved = tomllib.loads(format_settings(RECORDS[stored["style"]], used))
    assert saved.items() >= stored.items()
