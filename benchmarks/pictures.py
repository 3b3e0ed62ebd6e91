"""Real pictures, which have no original: the kind chosen, the error and the size of each trace.

TRACE_PICTURES names folders of them, parted as in PATH. Unset, the samples are traced.
"""

import os
import time
import warnings
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import uniform_filter
from skimage.color import deltaE_ciede2000, rgb2lab

import vecart
from benchmarks.common import table
from benchmarks.trace import paints_and_segments
from tests.support import SAMPLES, blocks, rasterized
from tests.sweep.readers import on_paper

# Patches along the long side. The worst patch shows a lost letter, which the mean would hide.
PATCHES = 25


def measure(path: Path, **options: object) -> list[object]:
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=vecart.VecartWarning):
        drawing = vecart.trace(path, **options)
    seconds, svg = time.perf_counter() - began, drawing.to_bytes().decode()
    picture = on_paper(Image.open(path), "white")
    drawn = blocks(rasterized(svg, 2 * picture.width, 2 * picture.height), 2)
    errors = deltaE_ciede2000(rgb2lab(np.asarray(picture)), rgb2lab(drawn / 255))
    worst = uniform_filter(errors, max(max(picture.size) // PATCHES, 1)).max()
    figures = float(errors.mean()), float(worst), paints_and_segments(svg)[1], seconds
    return [drawing.report["kind"], *figures, len(drawing.notes)]


def main() -> None:
    for folder in map(Path, os.environ.get("TRACE_PICTURES", str(SAMPLES)).split(os.pathsep)):
        paths = sorted(x for x in folder.iterdir() if x.suffix in (".png", ".jpg", ".gif"))
        rows = [[path.name, *measure(path)] for path in paths]
        error, worst, segments, seconds = np.mean([row[2:6] for row in rows], 0)
        mean = ["mean", "", error, worst, round(segments), seconds, ""]
        heads = ["kind", "CIEDE2000", "worst patch", "segments", "seconds", "warnings"]
        table([folder.name, *heads], [*rows, mean])
