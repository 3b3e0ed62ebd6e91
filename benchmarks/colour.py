"""How near four inks come to a photograph, and what they cost beside one."""

import numpy as np

import vecart
from benchmarks.common import COLOUR_PHOTOS, sample, seconds, table
from tests.support import blocks, psnr, rendered


def row(name: str) -> list[object]:
    pixels = sample(name, "RGB")
    drawn = rendered(vecart.halftone(pixels, inks="cmyk", cells=6000), *pixels.shape[1::-1], fine=4)
    # In turn, so that a slow spell of the machine falls on both.
    times = [
        [
            seconds(vecart.halftone, pixels, inks=inks, cells=6000, runs=1)
            for inks in ("black", "cmyk")
        ]
        for _ in range(7)
    ]
    one, four = np.median(times, 0)
    return [name, psnr(blocks(drawn, 16), blocks(pixels, 16)), one, four, four / one]


def main() -> None:
    table(["picture", "PSNR", "one plate, seconds", "four", "times"], map(row, COLOUR_PHOTOS))
