"""Make a picture what Inkscape shows of it: stretched, slanted and clipped.

Art that is drawn from that needs no stretching, so its lines keep their width. The extension runs
this as a program, since Inkscape's own Python may have no library for pictures.
"""

import io
import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import resvg_py
from PIL import Image

from vecart.base.arrays import Floats
from vecart.errors import VecartError
from vecart.picture.reading import Picture, read_picture

# Left, top, width and height.
_Box = tuple[float, float, float, float]
_ALIGNMENTS = {"Min": 0.0, "Mid": 0.5, "Max": 1.0}
# Pixels. Chosen: as many as any style reads of a whole picture.
_MOST_PIXELS = 24_000_000
# Pixels along the mask's long side. Derived: about the most that vecart reads of a mask.
_MASK_SIDE = 1400
# A share of a length. Chosen: a line that is off by less than this is as true as any pen's.
_TOLERANCE = 0.005


class Showing(NamedTuple):
    """An SVG image element. `box`, and `clip`, which is markup, are in its own units.

    `to_page` is the 2 x 2 matrix from those to millimeters. `fitting` is preserveAspectRatio.
    """

    box: _Box
    fitting: str
    to_page: list[list[float]]
    clip: str
    has_widths: bool


def prepare(folder: Path, showing: Showing) -> dict[str, object]:
    """Rewrites the file `picture` if need be, and may write `mask.png` beside it.

    Gives the art's size in millimeters, and the matrix that lays a unit square of it on the image.
    """
    picture = read_picture((folder / "picture").read_bytes(), _MOST_PIXELS)
    left, top, width, height = _fit(picture.aspect, showing.box, showing.fitting)
    placing = np.array([[width, 0, left], [0, height, top], [0, 0, 1]])
    # The page's turn or mirror changes no length, so only the triangular factor is of concern.
    triangle = np.linalg.qr(np.array(showing.to_page) * (width, height), "r")
    (across, slant), (_, down) = triangle * np.sign(np.diag(triangle))[:, None]
    is_slanted = abs(slant) > _TOLERANCE * down
    is_stretched = abs(across / down / picture.aspect - 1) > _TOLERANCE
    if not showing.has_widths:
        across, is_slanted, is_stretched = down * picture.aspect, False, False
    slant *= is_slanted
    size = across + abs(slant), down
    # From the picture's unit square to that of the art, which encloses it.
    framing = np.array([[across, slant, max(-slant, 0)], [0, size[0], 0], [0, 0, size[0]]])
    framing /= size[0]
    if is_slanted or is_stretched:
        _warp(picture, framing, size).save(folder / "picture", "PNG", compress_level=1)
        for note in picture.notes:
            print(f"vecart: warning: {note}", file=sys.stderr)
    to_image = placing @ np.linalg.inv(framing)
    is_sliced = max(width / showing.box[2], height / showing.box[3]) > 1 + _TOLERANCE
    if showing.clip or is_sliced or is_slanted:
        shown = showing.box if is_sliced else (left, top, width, height)
        (folder / "mask.png").write_bytes(_draw_mask(shown, showing.clip, to_image, size))
    return {"size": size, "matrix": to_image[:2].tolist()}


def _fit(aspect: float, box: _Box, fitting: str) -> _Box:
    """Where the whole picture lies, by SVG's preserveAspectRatio."""
    if "none" in fitting:
        return box
    left, top, box_width, box_height = box
    width = (max if "slice" in fitting else min)(box_width, box_height * aspect)
    x, y = (
        next((share for word, share in _ALIGNMENTS.items() if axis + word in fitting), 0.5)
        for axis in "xY"
    )
    height = width / aspect
    return left + (box_width - width) * x, top + (box_height - height) * y, width, height


def _warp(picture: Picture, framing: Floats, size: tuple[float, float]) -> Image.Image:
    """With square pixels, as fine as the picture's are along its finer axis."""
    planes = [picture.color] if picture.alpha is None else [picture.color, picture.alpha]
    pixels = np.dstack(planes)
    per_mm = max(picture.width / (size[0] * framing[0, 0]), picture.height / size[1])
    per_mm = max(per_mm, 1 / (_TOLERANCE * min(size)))  # whole pixels must not change the aspect
    per_mm = min(per_mm, (_MOST_PIXELS / (size[0] * size[1])) ** 0.5)
    columns, rows = (max(1, round(side * per_mm)) for side in size)
    inner = max(1, round(columns * framing[0, 0]))
    image = Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    image = image.resize((inner, rows), Image.Resampling.BICUBIC)
    if inner == columns:
        return image
    # The corners are masked away. The picture's own edge fills them, so that none is drawn there.
    spare = columns - inner
    sides = [(0, 0), (spare, spare), (0, 0)][: np.asarray(image).ndim]
    padded = Image.fromarray(np.pad(np.asarray(image), sides, "edge"))
    shift = (1, -framing[0, 1] * columns / rows, spare - framing[0, 2] * columns, 0, 1, 0)
    return padded.transform(
        (columns, rows), Image.Transform.AFFINE, shift, Image.Resampling.BICUBIC
    )


def _draw_mask(shown: _Box, clip: str, to_image: Floats, size: tuple[float, float]) -> bytes:
    columns, rows = (max(1, round(_MASK_SIDE * side / max(size))) for side in size)
    matrix = (np.diag([columns, rows, 1]) @ np.linalg.inv(to_image))[:2].T.ravel()
    left, top, width, height = shown
    clipping = 'clip-path="url(#vecart-clip)"' if clip else ""
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{columns}" height="{rows}">'
        f'<defs>{clip}</defs><g transform="matrix({" ".join(map(str, matrix))})">'
        f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="white" {clipping}/>'
        "</g></svg>"
    )
    png = bytes(resvg_py.svg_to_bytes(svg_string=svg, background="black"))
    if np.asarray(Image.open(io.BytesIO(png)).convert("L")).max() < 128:
        raise VecartError("The clip hides all of the picture. Move it, or release it.")
    return png


if __name__ == "__main__":
    try:
        print(json.dumps(prepare(Path(sys.argv[1]), Showing(**json.load(sys.stdin)))))
    except VecartError as error:
        sys.exit(f"vecart: {error}")
