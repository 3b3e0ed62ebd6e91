"""How nearly tracing recovers an original. TRACE_ORIGINALS may name a folder of flat SVG art."""

import io
import os
import re
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
import svgelements
from PIL import Image

import vecart
from benchmarks.artwork import composition
from benchmarks.common import plot, table
from benchmarks.damage import DAMAGE
from tests.support import SAMPLES, encoded, psnr, rasterized
from vecart.methods.tracing.homogeneous_colorization import flatten_colors
from vecart.methods.tracing.noise_and_blur import Damage
from vecart.picture.reading import read_picture

METHODS = ("tv", "descent", "rof", "none")


def originals() -> list[str]:
    if folder := os.environ.get("TRACE_ORIGINALS"):
        return [path.read_text() for path in sorted(Path(folder).glob("*.svg"))]
    return [(SAMPLES / "lighthouse.svg").read_text(), *map(composition, range(11))]


def at_width(svg: str, width: int) -> np.ndarray:
    box = [float(number) for number in re.search(r'viewBox="(.*?)"', svg)[1].split()]
    return rasterized(svg, width, round(width * box[3] / box[2]))


def paints_and_segments(svg: str) -> tuple[int, int]:
    """White always counts as a paint, since it is the paper."""
    elements = svgelements.SVG.parse(io.StringIO(svg)).elements()
    shapes = [shape for shape in elements if isinstance(shape, svgelements.Shape)]
    paints = {c.hexrgb for s in shapes for c in (s.fill, s.stroke) if c and c.value is not None}
    segments = [s for shape in shapes for s in shape.segments(False)]
    drawn = [s for s in segments if not isinstance(s, svgelements.Move) and s.start != s.end]
    return len(paints | {"#ffffff"}), len(drawn)


def input_of(original: str, form: int | str) -> bytes:
    """Drawn at a width in pixels, or with one kind of damage."""
    if isinstance(form, int):
        return encoded(at_width(original, form))
    return DAMAGE[form](Image.fromarray(at_width(original, 1024)))


@cache
def scores(form: int | str, method: str) -> list[object]:
    rows = []
    for original in originals():
        source, truth = input_of(original, form), at_width(original, 1024)
        traced = vecart.trace(source, flatten=method).to_bytes().decode()
        (paints, segments), true = paints_and_segments(traced), paints_and_segments(original)
        fidelity = psnr(truth, rasterized(traced, *truth.shape[1::-1]))
        rows.append((fidelity, segments, segments / true[1], paints == true[0]))
    fidelity, segments, ratios, right = zip(*rows, strict=True)
    return [
        np.mean(fidelity),
        round(median(segments)),
        median(ratios),
        f"{sum(right)} of {len(rows)}",
    ]


def flattened(file: bytes, method: str, noise: float) -> np.ndarray:
    image = np.float32(read_picture(file, 10**7).color.transpose(2, 0, 1) / 255).copy()
    everywhere = np.ones(image.shape[1:], bool)
    return flatten_colors(image, method, Damage(noise), everywhere).fine.transpose(1, 2, 0)


def main() -> None:
    heads = ["mean PSNR", "median segments", "times the original's", "right colors"]
    inputs = {
        "256 px": (256, "tv"),
        "64 px": (64, "tv"),
        "1024 px": (1024, "tv"),
        **{name: (name, "tv") for name in list(DAMAGE)[1:]},
    }
    table(["input", *heads], ([name, *scores(*how)] for name, how in inputs.items()))
    forms = list(DAMAGE)[:4]
    gains = ([m, *(scores(x, m)[0] - scores(x, "tv")[0] for x in forms)] for m in METHODS[1:])
    table(["--flatten", *forms], gains)

    jpeg = encoded(at_width((SAMPLES / "lighthouse.svg").read_text(), 256), "JPEG", quality=70)
    row, span = 160, np.arange(3 * 100, 3 * 145)
    lines = {"input": ((span + 0.5) / 3, read_picture(jpeg, 10**7).color[row, span // 3, 1])}
    for method in ("rof", "tv"):
        lines[method] = ((span + 0.5) / 3, flattened(jpeg, method, 0.04)[3 * row + 1, span, 1])
    plot("flatten-profile.png", lines, marker="", xlabel=f"column, in row {row}", ylabel="green")
