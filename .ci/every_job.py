"""Run every style for print and on every machine, with no package but vecart's own dependencies."""

import tempfile
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image

import vecart
from vecart.api import STYLES
from vecart.options.catalog import MACHINE_NAMES
from vecart.preview.app import create_app

SAMPLES = Path(__file__).parent.parent / "samples"
FORMATS = {"axidraw": "svg", "cricut": "svg", "hp7475a": "hpgl", "hp7475a-a3": "hpgl"}
FEW = {"halftone": {"cells": 200}, "mosaic": {"cells": 60}, "glass": {"cells": 30}}
# What reaches other parts of the libraries: bridges, separations, arcs, gradients and strokes.
OTHERS = [
    ("poster", "camera.png", {"for_": "laser", "width": 200}),
    ("halftone", "coffee.png", {"cells": 200, "inks": "cmyk", "bleed": 2, "plates": True}),
    ("mosaic", "coffee.png", {"cells": 30, "method": "regions", "for_": "laser", "numbers": True}),
    ("stipple", "camera.png", {"points": 300, "tour": True, "mask": "circle"}),
    ("glass", "astronaut.png", {"cells": 30, "auto": True, "crop": "face", "mask": "subject"}),
    ("glass", "astronaut.png", {"cells": 12, "buildable": True, "width": 120}),
    ("poster", "astronaut.png", {"levels": 3, "brush": 4, "for_": "laser", "sheets": "stencils"}),
    ("lines", "camera.png", {"pattern": "sketch", "for_": "plotter", "minutes": 2}),
    ("trace", "coffee.png", {"auto": True}),
    ("trace", "sketch.jpg", {"strokes": True, "for_": "laser", "cut_lines": True}),
]


def check(style: str, name: str, formats: list[str], **options: object) -> None:
    picture = Image.open(SAMPLES / name)
    picture = picture if name == "sketch.jpg" else picture.reduce(picture.width // 200)
    drawing = STYLES[style](picture, **{"width": 60, "dpi": 50} | options)
    if drawing.shape_count == 0:
        raise SystemExit(f"{style} drew nothing with {options}")
    with tempfile.TemporaryDirectory() as folder:
        for format in formats:
            drawing.save(Path(folder, f"job.{format}"))
        if "png" in formats:
            pixels = np.asarray(Image.open(Path(folder, "job.png")).convert("RGBA"))
            if np.ptp(pixels, axis=(0, 1)).max() < 99:
                raise SystemExit(f"{style} gave a blank PNG with {options}")


warnings.simplefilter("ignore", vecart.VecartWarning)
pictures = ["svg", "pdf", "eps", "png", "dxf"]
for style, machine in product(STYLES, [None, *MACHINE_NAMES]):
    name = "lighthouse.png" if style == "trace" else "astronaut.png"
    formats = [FORMATS.get(machine, "gcode")] if machine else pictures
    check(style, name, formats, machine=machine, **FEW.get(style, {}))
for style, name, options in OTHERS:
    check(style, name, pictures, **options)
if create_app().test_client().post("/tabs").json["styles"].keys() != STYLES.keys():
    raise SystemExit("The preview does not offer every style.")
print(f"Drew {len(STYLES)} styles for print and for {len(MACHINE_NAMES)} machines.")
