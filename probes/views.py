"""The pictures that the probes learn from: each whole, and framed as people frame portraits."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageOps

from vecart.picture.recognition.probes import CLOSE_PATCHES, PATCHES, SUBDIVISION
from vecart.picture.recognition.transformer import PATCH, fit_to_patches

# Face sizes. Chosen by eye: an eye with its lids has about this radius.
_EYE_RADIUS = 0.085
# Pixels. Chosen: a smaller part of a picture is too blurred to learn from.
_LEAST_SIDE = 70


class View(NamedTuple):
    """The targets are on the probes' grid, from 0 to 1, and NaN where nothing is known."""

    image: Image.Image
    subject: np.ndarray
    face: np.ndarray
    eye: np.ndarray


def read_faces() -> dict[str, list[list[np.ndarray]]]:
    """For each labelled picture's faces, the box and then the eyes."""
    lines = Path(__file__).with_name("faces.tsv").read_text().splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {
        name: [[np.array(part.split(","), float) for part in face.split()] for face in faces]
        for name, *faces in rows
    }


def list_views(path: Path, faces: list[list[np.ndarray]] | None) -> Iterator[View]:
    """`faces` is None for a picture whose faces are not labelled."""
    image, mask = Image.open(path).convert("RGB"), Image.open(path.with_suffix(".png")).convert("L")
    random, size = np.random.default_rng(int(path.stem)), np.array(image.size)

    def view(center: np.ndarray, sides: np.ndarray, patches: int, is_varied: bool = True) -> View:
        sides = np.minimum(sides, size)
        low = np.clip(center - sides / 2, 0, size - sides).astype(int)
        box = (*low.tolist(), *(low + sides.astype(int)).tolist())
        seen = _frame_view(image, mask, faces, box, patches)
        return _vary_view(seen, random) if is_varied else seen

    def shape(side: float) -> np.ndarray:
        return max(side, _LEAST_SIDE) * random.uniform(0.8, 1.25) ** np.array([1, -1])

    yield view(size / 2, size, PATCHES, is_varied=False)
    rows, columns = np.nonzero(np.asarray(mask) > 127)
    middle, span = np.array([columns.mean(), rows.mean()]), max(np.ptp(rows), np.ptp(columns))
    if faces:
        box = max((face[0] for face in faces), key=lambda box: box[2] * box[3])
        side = random.uniform(1.5, 5) * box[2:].max()
        yield view(box[:2] + side * random.uniform([-0.1, 0], [0.1, 0.2]), shape(side), PATCHES)
    else:
        shift = span * random.uniform(-0.15, 0.15, 2)
        yield view(middle + shift, shape(span * random.uniform(0.7, 1.4)), PATCHES)

    # A part of the background is a picture with no subject.
    sides = size * random.uniform(0.35, 0.5, 2)
    if random.random() < 0.3:
        bare = view(size * random.integers(0, 2, 2), sides, PATCHES)
        if not bare.subject.any():
            yield bare

    for box, *eyes in faces or ():
        for _ in range(3 if eyes else 1):
            side = box[2:].max() * random.uniform(1.4, 2.4)
            center = box[:2] + side * random.uniform(-0.12, 0.12, 2)
            yield view(center, np.full(2, side), CLOSE_PATCHES)
    if faces is not None:
        spot = random.integers(len(rows))
        yield view(np.array([columns[spot], rows[spot]]), shape(span / 2), CLOSE_PATCHES)


def _frame_view(
    image: Image.Image,
    mask: Image.Image,
    faces: list[list[np.ndarray]] | None,
    box: tuple[int, int, int, int],
    patches: int,
) -> View:
    seen = fit_to_patches(image.crop(box), patches)
    columns, rows = (side // PATCH * SUBDIVISION for side in seen.size)
    subject = np.asarray(mask.crop(box).resize((columns, rows), Image.Resampling.BOX)) / 255
    x = box[0] + (np.arange(columns) + 0.5) / columns * (box[2] - box[0])
    y = box[1] + (np.arange(rows)[:, None] + 0.5) / rows * (box[3] - box[1])
    face, eye = np.full((2, rows, columns), np.nan if faces is None else 0.0)
    for (across, down, width, height), *eyes in faces or ():
        radius = np.hypot((x - across) / width, (y - down) / height) * 2
        face = np.maximum(face, np.clip(0.5 + 3 * (1 - radius), 0, 1))
        if not eyes:
            eye[radius < 1.2] = np.nan
        reach = max(_EYE_RADIUS * (width * height) ** 0.5, x[1] - x[0])
        for spot in eyes:
            eye = np.maximum(eye, np.clip(1.5 - np.hypot(x - spot[0], y - spot[1]) / reach, 0, 1))
    return View(seen, *np.array([subject, face, eye], np.float32))


def _vary_view(view: View, random: np.random.Generator) -> View:
    """Mirrored; and at times gray, dark or light."""
    image = ImageOps.mirror(view.image)
    if random.random() < 0.2:
        image = image.convert("L").convert("RGB")
    gamma = np.exp(random.uniform(-0.4, 0.7))
    image = image.point(np.rint(255 * np.linspace(0, 1, 256) ** gamma).tolist() * 3)
    return View(image, *(np.fliplr(target) for target in view[1:]))
