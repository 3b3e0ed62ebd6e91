"""Likeness against minutes of plotting, for each pen style and for a peer."""

import io
import sys
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import product

import hatched
import numpy as np
import scipy
import shapely
from PIL import Image

import vecart
from benchmarks.common import plot, sample, seconds, table
from tests.support import SAMPLES
from vecart.api import STYLES
from vecart.geometry.faces import paths_of_lines
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.value_types import MODEL
from vecart.output.plotter.pens import plan_plot
from vecart.output.toolpaths.job_time import report_job

PICTURE = SAMPLES / "astronaut.png"
# Pixels of 512; model-labelled.
FACE = np.s_[75:165, 185:265]
PLOT = {"machine": "grbl-servo", "pen": 0.4, "width": 180, "model": MODEL, "dpi": 150}
MINUTES = 5, 10, 20, 40
WAYS = {
    "sketch": ("lines", {"pattern": "sketch"}),
    "flow": ("lines", {}),
    "spiral": ("lines", {"pattern": "spiral"}),
    "halftone": ("halftone", {}),
    "stipple": ("stipple", {}),
    "tour": ("stipple", {"tour": True}),
    "poster": ("poster", {}),
    "mosaic": ("mosaic", {}),
}
SIX_PENS = "yellow,orange,crimson,royalblue,seagreen,black"


def measure(drawing: vecart.Drawing) -> tuple[float, float]:
    """Minutes; and the correlation within the face, between blurs of a 40th and a 6th of it."""
    png = Image.open(io.BytesIO(drawing.to_bytes("png"))).convert("L")
    grays = sample("astronaut"), np.asarray(png.resize((512, 512), Image.Resampling.BOX))
    blur = scipy.ndimage.gaussian_filter
    bands = [(blur(1.0 * x, 85 / 40) - blur(1.0 * x, 85 / 6))[FACE].ravel() for x in grays]
    return drawing.report["estimated_seconds"] / 60, float(np.corrcoef(bands)[0, 1])


def by_vecart(style: str, options: dict) -> list[tuple[float, float]]:
    points = []
    for minutes in MINUTES:
        with suppress(vecart.OptionError):
            points.append(measure(STYLES[style](PICTURE, minutes=minutes, **PLOT, **options)))
    return points


def by_hatched() -> list[tuple[float, float]]:
    """Its best settings for each time, with its strokes ordered and timed as vecart's are."""
    page, points = vecart.lines(PICTURE, pattern="sketch", lines=4, **PLOT)._document, []
    levels = (64, 128, 192), (150,), (120, 180)
    for pitch, level, blur in product((3, 5, 9, 16), levels, (3, 6)):
        lines = hatched.hatch(str(PICTURE), pitch, level, blur, show_plot=False, save_svg=False)
        paths = paths_of_lines(lines).moved((180 / 512, 180 / 512))
        art = replace(page, layers=(Layer("hatched", paths, Paint.solid("black"), 0.4),))
        points.append(measure(vecart.Drawing(report_job(plan_plot(art, page.machine), ""))))
    fitting = ([x for x in points if x[0] <= minutes and x[1] > 0] for minutes in MINUTES)
    return [max(each, key=lambda point: point[1]) for each in fitting if each]


def gather_lines(lines: object = ()) -> shapely.MultiLineString:
    """hatched 0.2 gives shapely empty arrays and points as lines, which shapely 2 refuses."""
    parts = getattr(lines, "geoms", lines)
    return shapely.MultiLineString([x for x in parts if not isinstance(x, shapely.Point)])


def main() -> None:
    sys.modules["hatched.hatched"].MultiLineString = gather_lines
    warnings.simplefilter("ignore", vecart.VecartWarning)
    curves = {name: by_vecart(*way) for name, way in WAYS.items()} | {"hatched": by_hatched()}
    lines = {name: np.transpose(points) for name, points in curves.items() if points}
    plot("likeness-minutes.png", lines, xlabel="minutes", ylabel="likeness")
    table(
        ["", "minutes: likeness"],
        ([k, ", ".join(f"{m:.0f}: {x:.2f}" for m, x in v)] for k, v in curves.items()),
    )
    jobs = {"lines": 100}, {"lines": 1000}, {"minutes": 10}, {"minutes": 30, "pens": SIX_PENS}
    times = [seconds(vecart.lines, PICTURE, pattern="sketch", auto=True, **PLOT, **x) for x in jobs]
    peer = seconds(hatched.hatch, str(PICTURE), 5, show_plot=False, save_svg=False)
    table(
        ["sketch", "seconds", "over hatched's"],
        ([x, t, t / peer] for x, t in zip(jobs, times, strict=True)),
    )
