"""Remake the gallery's page and pictures, the README's picture, and the preview's sample."""

import io
import os
import re
import shlex
import tempfile
from contextlib import chdir
from pathlib import Path

import resvg_py
from PIL import Image, ImageDraw, ImageFont

from vecart.api import STYLES, make_document
from vecart.cli import main
from vecart.picture.framing import Framing
from vecart.preview.thumbnails import as_webp, draw_thumbnail
from vecart.preview.uploads import SAMPLE, Upload

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
RISO = "Pink=#ff48b0,Blue=#0078bf,Yellow=#ffe800"
FACE = "--crop 19,0,52,52"
# A picture's name: its title, the style, the sample and the flags.
GALLERY = {
    "halftone": ("Halftone", f"halftone astronaut --auto {FACE} --cells 9000"),
    "lines": ("Lines", f"lines astronaut --auto {FACE} --lines 110"),
    "cmyk": ("Four inks", "halftone coffee --auto --inks cmyk --grid square --cells 14000"),
    "riso": ("Spot inks", f"halftone chelsea --auto --inks {RISO} --paper ivory --cells 12000"),
    "night": ("Light ink, dark paper", "lines chelsea --auto --inks gold --paper midnightblue"),
    "mosaic": ("Mosaic", f"mosaic astronaut --auto {FACE} --cells 2200"),
    "glass": ("Glass", "glass coffee --auto"),
    "window": (
        "A window that can be built",
        "glass astronaut --buildable --crop 14,0,62,70 --height 30cm",
    ),
    "trace": ("Trace", "trace lighthouse"),
    "sticker": ("A sticker, with its cut line", "trace lighthouse --contour 3mm --width 80mm"),
    "photo": ("A photograph, traced", "trace chelsea"),
    "poster": ("Poster", f"poster astronaut --auto {FACE} --levels 3"),
    "portrait": (
        "A portrait, found and cut out",
        "poster astronaut --auto --crop face,4:5 --mask subject",
    ),
    "poster-color": ("Poster in color", "poster coffee --auto --colors 8"),
    "dither": ("Dither", "dither camera --auto --width 100mm --dpi 91"),
    "stipple": ("Stipple", "stipple chelsea --auto --points 24000"),
    "tour": ("One line", f"stipple astronaut --auto {FACE} --tour --points 25000"),
    "spiral": (
        "Spiral, plotted",
        f"lines astronaut --auto {FACE} --pattern spiral --lines 100 --mask circle "
        "--for plotter --pen 0.2mm",
    ),
    "sketch": (
        "A sketch, plotted in ten minutes",
        "lines astronaut --pattern sketch --crop face --machine grbl-servo --pen 0.4mm "
        "--width 120mm --minutes 10",
    ),
    "plotter": ("Hatching, plotted", "lines camera --auto --for plotter --pen 0.3mm"),
    "laser": ("Laser", f"lines astronaut --auto {FACE} --for laser --holes light --width 30cm"),
    "stencils": (
        "Three stencils, sprayed",
        f"poster astronaut --auto {FACE} --levels 4 --for laser --sheets stencils --width 30cm",
    ),
    "layers": (
        "A relief in layers",
        "poster chelsea --auto --colors 5 --levels 3 --brush 1.5 "
        "--for laser --sheets layers --width 30cm",
    ),
}
BANNER = ("halftone", "riso", "lines", "glass", "trace", "mosaic", "night", "spiral")
_SIDE, _TILE, _GAP = 720, 400, 8


def command_for(name: str) -> list[str]:
    style, sample, *flags = GALLERY[name][1].split()
    # For a machine, the PNG is the simulated result.
    output = (
        f"{name}.png" if {"--for", "--machine"} & {*flags} or style == "dither" else f"{name}.svg"
    )
    output = f"{name}/" if "--sheets" in flags else output
    return [style, f"samples/{sample}.png", "-o", output, *flags]


def picture_of(command: list[str], side: int) -> Image.Image:
    # The others show what everybody gets, whether or not they have the model.
    model = [] if re.search("face|buildable|sheets", " ".join(command)) else ["--model", "none"]
    if main([*command, *model, "--quiet"]):
        raise SystemExit(f"Failed: {shlex.join(command)}")
    output = command[3] + f"{Path(command[1]).stem}-finished.png" * command[3].endswith("/")
    if output.endswith(".svg"):
        # A sticker's border is white.
        ground = "#c8d0d8" if "--contour" in command else "#fff"
        png = resvg_py.svg_to_bytes(svg_path=output, width=3 * side, background=ground, dpi=96)
        image = Image.open(io.BytesIO(bytes(png))).convert("RGB")
    else:
        image = Image.open(output).convert("RGB")
    zoom = side / image.width
    if zoom > 1:
        return image.resize([round(zoom) * x for x in image.size], Image.Resampling.NEAREST)
    return image.resize((side, round(zoom * image.height)), Image.Resampling.LANCZOS)


def banner(pictures: dict[str, Image.Image]) -> Image.Image:
    pitch = _TILE + _GAP
    sheet = Image.new("RGB", (4 * pitch - _GAP, 2 * pitch - _GAP), "white")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(20)
    for index, name in enumerate(BANNER):
        picture, side = pictures[name], min(pictures[name].size)
        left, top = index % 4 * pitch, index // 4 * pitch
        spare = (picture.width - side) // 2
        square = picture.crop((spare, 0, spare + side, side))
        sheet.paste(square.resize((_TILE, _TILE), Image.Resampling.LANCZOS), (left, top))
        title, bottom = GALLERY[name][0], top + _TILE
        pen.rectangle((left, bottom - 32, left + font.getlength(title) + 20, bottom), "white")
        pen.text((left + 10, bottom - 16), title, "black", font, "lm")
    return sheet


def draw_preview_sample() -> None:
    """What the preview shows on opening, before any kernel is ready."""
    sample = Upload.of_file(str(SAMPLE))
    for style in STYLES:
        thumbnail = draw_thumbnail(style, sample, Framing(), lambda stage, done: None)
        SAMPLE.with_name(f"{style}.webp").write_bytes(thumbnail)
    opening = make_document(next(iter(STYLES)), SAMPLE, {"auto": True, "model": "none"})
    SAMPLE.with_name("opening.webp").write_bytes(as_webp(opening, 800, 25))


def current_page() -> str:
    entries = [
        f"\n## {title}\n\n```sh\nvecart {shlex.join(command_for(name))}\n```\n\n"
        f'<img src="images/{name}.webp" width="480" alt="{title}">\n'
        for name, (title, _) in GALLERY.items()
    ]
    head = "Faces are found by [the model](subjects.md). `docs/make_gallery.py` makes this."
    return f"# Gallery\n\n{head}\n" + "".join(entries)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.symlink(ROOT / "samples", "samples")
        pictures = {name: picture_of(command_for(name), _SIDE) for name in GALLERY}
    draw_preview_sample()
    for name, picture in pictures.items():
        picture.save(
            DOCS / "images" / f"{name}.webp", quality=45, method=6, lossless=name == "dither"
        )
    banner(pictures).save(DOCS / "images" / "styles.webp", quality=60, method=6)
    (DOCS / "gallery.md").write_text(current_page())
