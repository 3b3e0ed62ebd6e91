"""Inputs, clocks, tables and plots that the benchmarks share."""

import ctypes
import os
import signal
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from tests.support import ROOT, SAMPLES

PHOTOS = ("astronaut", "camera", "chelsea", "coffee")
COLOR_PHOTOS = ("astronaut", "chelsea", "coffee")
IMAGES = ROOT / "docs" / "images"
# From linux/prctl.h.
_SET_CHILD_SUBREAPER = 36


def sample(name: str, mode: str = "L", size: tuple[int, int] | None = None) -> NDArray[Any]:
    image = Image.open(SAMPLES / f"{name}.png").convert(mode)
    return np.asarray(image.resize(size, Image.Resampling.LANCZOS) if size else image)


def twelve_megapixels() -> NDArray[Any]:
    """An enlarged sample, with the grain that a camera would add."""
    pixels = sample("coffee", "RGB", (4242, 2828))
    grain = np.random.default_rng(0).integers(-5, 6, (*pixels.shape[:2], 1), np.int16)
    return np.clip(pixels + grain, 0, 255).astype(np.uint8)


def seconds(job: Callable[..., object], *args: Any, runs: int = 3, **options: Any) -> float:
    """The median time of a call."""
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        job(*args, **options)
        times.append(time.perf_counter() - began)
    return median(times)


def in_turn(clock: Callable[[str], float], cases: tuple[str, ...], runs: int) -> NDArray[Any]:
    """Each case's median time. They take turns, so that a slow spell falls on all of them."""
    return np.median([[clock(case) for case in cases] for _ in range(runs)], 0)


@contextmanager
def empty_cache() -> Iterator[str]:
    """A folder for NUMBA_CACHE_DIR. The workers that a first run leaves behind would slow the next
    measurement, so on Linux this process adopts them, and ends them."""
    ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)

    def list_children() -> set[str]:
        tasks = Path("/proc/self/task").glob("*/children")
        return {child for task in tasks for child in task.read_text().split()}

    earlier = list_children()
    with tempfile.TemporaryDirectory() as folder:
        yield folder
        for child in map(int, list_children() - earlier):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def table(heads: list[str], rows: Iterable[Iterable[object]]) -> None:
    print("| " + " | ".join(heads) + " |\n" + "|---" * len(heads) + "|")
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()


def plot(name: str, lines: dict[str, tuple[Any, Any]], marker: str = "o", **axes: Any) -> None:
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    chart = figure.add_subplot(**axes)
    for label, (x, y) in lines.items():
        chart.plot(x, y, marker=marker, markersize=4, label=label)
    chart.grid(alpha=0.3)
    chart.legend()
    IMAGES.mkdir(exist_ok=True)
    figure.savefig(IMAGES / name, dpi=110)
    Image.open(IMAGES / name).convert("RGB").quantize(64).save(IMAGES / name, optimize=True)
