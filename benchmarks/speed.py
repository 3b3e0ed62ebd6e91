"""Whole processes and their memory, beside inksep and vtracer in the same run."""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir
from pathlib import Path
from statistics import median

import numpy as np
import vtracer
from PIL import Image

import vecart
from benchmarks.common import empty_cache, in_turn, seconds, table, twelve_megapixels
from benchmarks.trace import at_width, originals
from tests.support import SAMPLES, encoded
from vecart.api import STYLES

PROGRAMS = Path(sys.executable).parent
CAMERA = SAMPLES / "camera.png"
# A child starts with its parent's peak memory, so a small parent does the measuring.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def process(program: str, *words: object, runs: int = 1, **environment: str) -> tuple[float, int]:
    """Median seconds, and peak megabytes."""
    command = [sys.executable, "-c", _METER, PROGRAMS / program, *map(str, words)]
    results = [
        subprocess.check_output(command, env=os.environ | environment).split() for _ in range(runs)
    ]
    return median(float(r[0]) for r in results), round(int(results[0][1]) * 1024 / 1e6)


def beside_inksep() -> None:
    """inksep's default is 100 rounds. vecart's stipple takes 16."""
    dots = CAMERA, "inksep.svg", "--stipples", 8000, "--no-preview", "--generations"
    jobs = {
        "inksep, 100 rounds": ("inksep", *dots, 100),
        "inksep, 16 rounds": ("inksep", *dots, 16),
        "vecart halftone": ("vecart", "halftone", CAMERA, "-o", "ours.svg"),
        "vecart stipple": ("vecart", "stipple", CAMERA, "-o", "ours.svg"),
    }
    times = in_turn(lambda name: process(*jobs[name])[0], tuple(jobs), 5)
    table(
        ["camera.png, 8,000 dots", "seconds", "times as fast as 100 rounds", "as 16 rounds"],
        ([name, own, *times[:2] / own] for name, own in zip(jobs, times, strict=True)),
    )


def beside_vtracer() -> None:
    times = []
    for original in originals():
        png = encoded(at_width(original, 1024))
        ours = seconds(lambda png=png: vecart.trace(png).to_bytes())
        theirs = seconds(vtracer.convert_raw_image_to_svg, png, "png")
        times.append((ours, theirs, ours / theirs))
    table(
        ["trace, 1024 px, in process", "seconds", "vtracer's seconds", "times as long"],
        [[f"median of {len(times)}", *np.median(times, 0)]],
    )


def large_jobs() -> None:
    Image.fromarray(twelve_megapixels()).save("large.jpg", quality=92)
    jobs = [(200_000, "svg"), (10**6, "svg")]
    rows = []
    for cells, format in jobs:
        job = "halftone", "large.jpg", "-o", f"large.{format}", "--cells", cells
        cost = process("vecart", *job, runs=1 if cells == 10**6 else 3)
        rows.append([f"{cells:,}", format, *cost, os.path.getsize(job[3]) / 1e6])
    table(["halftone, 12 megapixels: cells", "format", "seconds", "peak MB", "file MB"], rows)
    readers = "xmllint --noout large.svg", "rsvg-convert -w 2000 -o large.png large.svg"
    table(
        ["reading 1,000,000 cells", "seconds"],
        ([r.split()[0], seconds(subprocess.run, r.split(), check=True, runs=1)] for r in readers),
    )


def other_large_jobs() -> None:
    jobs = [
        "stipple -o a.svg --tour --points 20000",
        "stipple -o a.svg --tour --points 200000",
        "dither -o a.png --dpi 800 --width 200mm",
        "dither -o a.svg --width 1260mm",
        "glass -o a.svg --cells 20000 --width 200cm",
        "lines -o a.svg --lines 1000",
    ]
    rows = []
    for style, *flags in map(str.split, jobs):
        process("vecart", style, CAMERA, *flags[: 2 + ("--tour" in flags)])
        cost = process("vecart", style, SAMPLES / "astronaut.png", *flags)
        rows.append([f"`{style} {' '.join(flags[2:])}`", *cost])
    table(["astronaut.png", "seconds", "peak MB"], rows)


def every_style() -> None:
    rows = []
    for style in STYLES:
        picture = SAMPLES / ("lighthouse.png" if style == "trace" else "astronaut.png")
        job = "vecart", style, picture, "-o", "a.svg"
        with empty_cache() as cache:
            first, _ = process(*job, NUMBA_CACHE_DIR=cache)
        rows.append([style, first, process(*job, runs=3)[0]])
    with empty_cache() as cache:
        warming, _ = process("vecart", "warm", NUMBA_CACHE_DIR=cache)
    table(["whole process, defaults", "first run, seconds", "later runs"], rows)
    helping, _ = process("vecart", "--help", runs=9)
    table(["command", "seconds"], [["vecart warm", warming], ["vecart --help", helping]])


def second_thread() -> None:
    jobs = {
        "halftone, 8,000 cells": ("halftone", CAMERA),
        "halftone, 200,000 cells": ("halftone", "large.jpg", "--cells", 200_000),
        "trace": ("trace", SAMPLES / "lighthouse.png"),
    }

    def row(name: str) -> list[object]:
        job = "vecart", *jobs[name], "-o", "a.svg"
        one, two = in_turn(lambda n: process(*job, NUMBA_NUM_THREADS=n)[0], ("1", "2"), 3)
        return [name, one, two, one / two]

    table(["whole process", "one thread, seconds", "two", "gain"], map(row, jobs))


def stages(style: str, picture: object, **options: object) -> str:
    spent, marks = Counter(), []
    STYLES[style](picture, **options)
    drawing = STYLES[style](
        picture, progress=lambda stage, _: marks.append((stage, time.perf_counter())), **options
    )
    marks.append(("writing", time.perf_counter()))
    drawing.to_bytes()
    ends = [moment for _, moment in marks[1:]] + [time.perf_counter()]
    for (stage, began), ended in zip(marks, ends, strict=True):
        spent[stage] += ended - began
    return ", ".join(f"{stage} {time:.2f}" for stage, time in spent.items())


def where_time_goes() -> None:
    logo = at_width((SAMPLES / "lighthouse.svg").read_text(), 1024)
    start_up, _ = process(
        "vecart", "halftone", CAMERA, "--cells", 1, "--method", "cvt", "-o", "a.svg", runs=5
    )
    table(
        ["job", "seconds in each stage"],
        [
            ["a process that draws one cell", start_up],
            ["halftone, 8,000 cells", stages("halftone", CAMERA)],
            ["halftone, 200,000 cells", stages("halftone", "large.jpg", cells=200_000)],
            ["trace, 1024 px", stages("trace", logo)],
        ],
    )


def main() -> None:
    process("vecart", "warm")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for part in (
            beside_inksep, beside_vtracer, large_jobs, other_large_jobs, every_style, second_thread,
            where_time_goes,
        ):  # fmt: skip
            part()
