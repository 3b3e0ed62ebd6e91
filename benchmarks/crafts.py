"""Windows and sets of sheets from the samples, checked on their written files."""

import tempfile
from pathlib import Path

import vecart
from benchmarks.common import PHOTOS, sample, table
from tests import crafts

SIZE = {"width": 300, "height": 300}


def count_window(name: str, folder: Path) -> int:
    vecart.glass(sample(name), buildable=True, cells=120, **SIZE).save(folder / "window.svg")
    return len(crafts.assert_buildable((folder / "window-pattern.svg").read_bytes(), 5, 0.75))


def compare_sheets(name: str, kind: str, folder: Path) -> str:
    poster = vecart.poster(sample(name), levels=4, **SIZE)
    drawing = vecart.poster(sample(name), levels=4, for_="laser", sheets=kind, **SIZE)
    drawing.save(folder / kind)
    svgs, colors = zip(*crafts.list_sheets(folder / kind), strict=True)
    shapes = (crafts.assert_stencils if kind == "stencils" else crafts.assert_layers)(svgs)
    sizes = (poster.width, poster.height), (drawing.width, drawing.height)
    codes = [f"#{color}" for color in colors]
    return f"{crafts.measure_difference(poster.to_bytes(), *sizes, shapes, codes):.1%}"


def main() -> None:
    rows = []
    for name in PHOTOS:
        with tempfile.TemporaryDirectory() as folder:
            sets = (compare_sheets(name, kind, Path(folder)) for kind in ("stencils", "layers"))
            rows.append([name, count_window(name, Path(folder)), *sets])
    table(["picture", "cuttable pieces, of 120", "three stencils", "four layers"], rows)
