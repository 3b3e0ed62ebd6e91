"""How well subjects and faces are found, and what that costs.

SUBJECTS names a folder of N.jpg and their masks N.png, none of which the probes were fitted on.
"""

import os
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.common import table
from benchmarks.speed import process
from tests.support import SAMPLES
from vecart.options.value_types import MODEL
from vecart.picture.framing import Framing, draw_subject_mask
from vecart.picture.reading import read_picture
from vecart.picture.saliency import find_subject, small_copy


def overlap(found: np.ndarray, true: np.ndarray) -> float:
    return (found & true).sum() / (found | true).sum()


def masks(folder: str) -> None:
    by_model, by_contrast, levels = [], [], np.arange(0.1, 0.9, 0.05)
    for path in sorted(Path(folder).glob("*.jpg")):
        true = np.asarray(Image.open(path.with_suffix(".png")).convert("L")) > 127
        by_model.append(overlap(draw_subject_mask(path, Framing(model=MODEL))[0] > 127, true))
        weights = Image.fromarray(find_subject(*small_copy(read_picture(path, true.size))))
        weights = np.asarray(weights.resize(true.shape[::-1]))
        by_contrast.append([overlap(weights > level, true) for level in levels])
    best = np.array(by_contrast)[:, np.mean(by_contrast, 0).argmax()]
    rows = {"the model": by_model, "contrast and skin, at its best threshold": best}
    table(
        [f"{len(best)} masks", "mean IoU", "median"],
        [[name, np.mean(x), np.median(x)] for name, x in rows.items()],
    )


def costs() -> None:
    Image.open(SAMPLES / "astronaut.png").resize((3464, 3464)).save("large.jpg", quality=92)
    rows = []
    for name, picture in ("0.26", SAMPLES / "astronaut.png"), ("12", "large.jpg"):
        job = "vecart", "halftone", picture, "-o", "a.svg", "--auto", "--model"
        (plain, low), (full, high) = (process(*job, model, runs=3) for model in ("none", MODEL))
        rows.append([name, plain, full, full / plain, high - low])
    table(
        ["`halftone --auto`: megapixels", "seconds", "with the model", "times as long", "MB more"],
        rows,
    )


def main() -> None:
    if folder := os.environ.get("SUBJECTS"):
        masks(folder)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        costs()
