"""Digests of what a table of jobs writes, to show that a change to the code changes no output.

    python benchmarks/fingerprints.py before.json           # records
    python benchmarks/fingerprints.py before.json           # compares, once the file exists
    python benchmarks/fingerprints.py before.json trace     # only the jobs with this in their name

It uses only the released interface, so it also runs against an earlier version.
"""

import hashlib
import io
import json
import sys
import tempfile
import warnings
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import vecart
from vecart.preview.app import create_app

SAMPLES = Path(__file__).parent.parent / "samples"
TARGETS = ("print", "plotter", "laser")
CELL_METHODS = ("fit", "ecvt", "ecvt-site", "cvt", "weighted", "regions")
TILE_METHODS = (*CELL_METHODS, "weighted-classic")
DITHER_METHODS = (
    "search",
    "ga",
    "ga-conventional",
    "floyd-steinberg",
    "jarvis",
    "atkinson",
    "bayer",
)
Job = tuple[str, str, dict[str, Any]]

# A style, its picture, the options that all its jobs share, and each of its methods.
METHODS: list[tuple[str, str, dict[str, Any], list[dict[str, Any]]]] = [
    ("halftone", "photo", {"cells": 300}, [{"method": name} for name in CELL_METHODS]),
    ("mosaic", "photo", {"cells": 60}, [{"method": name} for name in TILE_METHODS]),
    ("glass", "photo", {"cells": 40}, [{"method": name} for name in TILE_METHODS]),
    ("trace", "art", {}, [{"flatten": name} for name in ("tv", "descent", "rof", "none")]),
    (
        "poster",
        "photo",
        {"brush": 3},
        [{"filter": f} for f in ("evf", "evf-pure", "gtf", "bilateral", "none")],
    ),
    ("dither", "photo", {"width": 20}, [{"method": name} for name in DITHER_METHODS]),
    ("stipple", "photo", {"points": 500}, [{"tour": False}, {"tour": True}]),
]
FURTHER_JOBS: list[Job] = [
    ("halftone", "photo", {}),
    ("halftone", "photo", {"cells": 400, "inks": "cmyk", "bleed": 3, "crop_marks": True}),
    ("halftone", "photo", {"cells": 400, "inks": "cmyk", "black": 0.5, "linear": True}),
    ("halftone", "photo", {"cells": 300, "inks": "navy,gold", "plates": True, "paper": "ivory"}),
    ("halftone", "photo", {"cells": 300, "inks": "white,red", "paper": "black", "detail": 0.6}),
    ("halftone", "photo", {"cells": 300, "inks": "cmyk", "for_": "plotter", "plates": True}),
    ("halftone", "photo", {"cells": 300, "dot_gain": 10, "min_dot": 4, "tile": "a5"}),
    ("halftone", "photo", {"cells": 3000, "contrast": 6, "svg_units": "96", "gamma": 0.6}),
    ("halftone", "photo", {"for_": "laser", "kerf": 0.2, "holes": "light", "width": 80}),
    ("halftone", "cutout", {"cells": 300, "page": "a5", "invert": True}),
    ("mosaic", "cutout", {"cells": 80, "detail": 1, "paper": "pink"}),
    ("mosaic", "art", {"cells": 80, "method": "regions"}),
    ("mosaic", "photo", {"cells": 40, "for_": "plotter", "fill": "outline"}),
    ("mosaic", "photo", {"cells": 40, "for_": "plotter", "fill": "spiral", "pens": "red,black"}),
    ("glass", "photo", {"cells": 40, "colors": 4, "lead": 0, "plates": True}),
    ("glass", "cutout", {"cells": 40, "bleed": 2}),
    ("trace", "photo", {}),
    ("trace", "jpeg", {}),
    ("trace", "aliased", {}),
    ("trace", "cutout", {"layout": "cutout"}),
    ("trace", "art", {"colors": 3, "background": "clear-outside", "plates": True}),
    ("trace", "art", {"palette": "black,white,red", "tolerance": 3}),
    ("poster", "photo", {"brush": 3, "levels": 3, "color": "rgb"}),
    ("poster", "photo", {"brush": 3, "levels": 4, "colors": 6, "speck": 4}),
    ("poster", "cutout", {"brush": 3, "background": "clear", "auto_exposure": False}),
    ("dither", "photo", {"width": 20, "score": True, "page": "a6", "crop_marks": True}),
    ("dither", "photo", {"width": 20, "for_": "plotter", "fill": "outline", "passes": 2}),
    ("stipple", "cutout", {"dot": 3, "inks": "red,blue"}),
    ("stipple", "photo", {"tour": True, "points": 20_000}),
    ("stipple", "photo", {"for_": "laser", "width": 60}),
]


def jobs() -> Iterator[Job]:
    for style, picture, shared, methods in METHODS:
        for method, target in product(methods, TARGETS):
            yield style, picture, {**shared, **method, "for_": target}
    yield from FURTHER_JOBS


def pictures() -> dict[str, bytes]:
    def encoded(image: Image.Image, format: str = "PNG") -> bytes:
        file = io.BytesIO()
        image.save(file, format)
        return file.getvalue()

    photo = Image.open(SAMPLES / "astronaut.png").convert("RGB").reduce(3)
    art = Image.open(SAMPLES / "lighthouse.png").convert("RGB").resize((160, 160), Image.BOX)
    y, x = np.mgrid[:160, :160]
    radii, cutout = np.hypot(x - 80, y - 75), art.copy()
    cutout.putalpha(Image.fromarray(np.uint8(255 * np.clip(70 - radii, 0, 1))))
    return {
        "photo": encoded(photo),
        "art": encoded(art),
        "jpeg": encoded(art, "JPEG"),
        "cutout": encoded(cutout),
        "aliased": encoded(Image.fromarray(radii // 25 % 2 == 0)),
    }


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def job_digests(style: str, picture: bytes, options: dict[str, Any]) -> dict[str, str]:
    try:
        drawing = getattr(vecart, style)(picture, dpi=60, **options)
    except Exception as error:
        return {"failed": type(error).__name__}
    formats = ["pdf"] if "tile" in options else ["svg", "pdf", "eps", "png"]
    if options.get("for_", "print") != "print":
        formats += ["gcode", "hpgl"]
    facts = drawing.report, drawing.settings, [(x.name, x.role, x.colors) for x in drawing.layers]
    digests = {"facts": digest(json.dumps(facts).encode())}
    with tempfile.TemporaryDirectory() as folder:
        for format in formats:
            drawing.save(Path(folder, f"out.{format}"))
        for path in sorted(Path(folder).iterdir()):
            content = path.read_bytes()
            digests[path.name] = digest(content)
    return digests


def draft_digests(style: str, picture: bytes, options: dict[str, Any]) -> dict[str, str]:
    client = create_app().test_client()
    tab, upload = client.post("/tabs").json["tab"], client.post("/pictures", data=picture).json
    job = {"style": style, "turn": 1, "draft": True, "options": options, "picture": upload["id"]}
    drawn = client.post(f"/tabs/{tab}/drawings", json=job).json
    view = client.get(f"/drawings/{drawn.pop('id')}").data
    return {"view": digest(view), "summary": digest(json.dumps(drawn).encode())}


def main(path: Path, word: str = "") -> int:
    warnings.simplefilter("ignore", vecart.VecartWarning)
    inputs, found = pictures(), {}
    drafts: list[Job] = [(style, "photo", {}) for style, *_ in METHODS]
    drafts += [
        ("halftone", "photo", {"method": "ecvt", "inks": "navy,gold", "cells": 300}),
        ("mosaic", "art", {"method": "regions", "cells": 60, "for_": "laser"}),
        ("glass", "photo", {"method": "weighted-classic", "cells": 40, "colors": 3}),
        ("poster", "photo", {"colors": 4, "for_": "plotter"}),
    ]
    for title, table, digests in (("job", jobs(), job_digests), ("draft", drafts, draft_digests)):
        for style, picture, options in table:
            name = f"{title} {style} {picture} {options}"
            if word in name:
                found[name] = digests(style, inputs[picture], options)
    if not path.exists():
        path.write_text(json.dumps(found, indent=1))
        print(f"Recorded {len(found)} jobs.")
        return 0
    recorded = json.loads(path.read_text())
    changed = [name for name in found if found[name] != recorded.get(name)]
    for name in changed:
        old = recorded.get(name, {})
        print(name, sorted({key for key, _ in found[name].items() ^ old.items()}))
    print(f"{len(found) - len(changed)} of {len(found)} jobs are unchanged.")
    return int(bool(changed))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), *sys.argv[2:]))
