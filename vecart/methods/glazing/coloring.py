"""The color of each piece of a window. Constants are chosen by eye."""

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, Ints, Pixels
from vecart.methods.cells.division import measure_mean_colors
from vecart.methods.cells.stained_glass import DARKEST_GLASS, brighten_glass
from vecart.methods.glazing.design import Design
from vecart.raster.color_spaces import luma, srgb_to_lab

# How much a pixel counts in a piece that is mostly on the other side of the subject's outline.
_STRAY_WEIGHT = 0.02
# Shares of the way to a pale tint, or below 0 to the darkest glass, by which the background may be
# moved; the difference from the subject that is enough, in CIELAB units; and the price of the whole
# way.
_GROUND_SHIFTS, _ENOUGH_CONTRAST, _SHIFT_PRICE = np.linspace(-0.3, 0.7, 11), 36.0, 10.0
# CIELAB units: the price of the whole way for one piece beside the subject, from where the rest
# are.
_OWN_SHIFT_PRICE = 20.0
# No unit: the weights of L*, a* and b*. An outline is seen by its lightness more than by its hue.
_LAB_WEIGHTS = (1.0, 0.45, 0.45)
# How many times more the color of a face, and of the rest of the subject, counts in choosing glass.
_FACE_WEIGHT, _SUBJECT_WEIGHT = 12, 2


def color_pieces(
    image: Pixels, design: Design, pieces: Geometries, seed: int | None
) -> tuple[Floats, Ints]:
    """Each piece's RGB, and how much that matters. With no seed, colors stay as the picture's."""
    image = np.broadcast_to(image, (3, *image.shape[1:]))
    shares = measure_mean_colors(np.stack([design.subject, design.skin]), None, pieces)
    is_subject, is_face = (shares > 0.5).T
    # A face's glass is the color of its lighter parts, since paint will darken it.
    lit = design.skin * np.sqrt(luma(image)[0])
    colors = np.empty((len(pieces), 3))
    for chosen, weight in (
        (~is_subject, 1 - design.subject + _STRAY_WEIGHT),
        (is_subject, design.subject + _STRAY_WEIGHT),
        (is_face, lit + _STRAY_WEIGHT**3),
    ):
        if chosen.any():
            colors[chosen] = measure_mean_colors(image, weight, pieces[chosen])
    if seed is not None:
        colors = brighten_glass(colors, seed)
        shifts = _choose_ground_shifts(colors, pieces, is_subject)
        colors[~is_subject] = _shade(colors, shifts[:, None])[~is_subject]
    return colors, np.where(is_face, _FACE_WEIGHT, np.where(is_subject, _SUBJECT_WEIGHT, 1))


def _choose_ground_shifts(colors: Floats, pieces: Geometries, is_subject: Bools) -> Floats:
    """Lead runs everywhere, so only color can set the subject off from its background.

    One shift minimizes the root mean square of the contrast that is lacking along the outline, plus
    its price. Each piece on the outline then does the same for its own neighbors.
    """
    tree = shapely.STRtree(pieces[is_subject])
    outer, inner = tree.query(pieces[~is_subject], "dwithin", 1e-6)
    outer = np.flatnonzero(~is_subject)[outer]
    if not len(outer):
        return np.zeros(len(pieces))
    grounds = srgb_to_lab(_shade(colors[outer], _GROUND_SHIFTS[:, None, None]))
    differences = grounds - srgb_to_lab(colors[is_subject][inner])
    contrasts = np.linalg.norm(differences * _LAB_WEIGHTS, axis=2)
    lacks = np.maximum(_ENOUGH_CONTRAST - contrasts, 0) ** 2
    shift = _GROUND_SHIFTS[(lacks.mean(1) ** 0.5 + _SHIFT_PRICE * abs(_GROUND_SHIFTS)).argmin()]
    counts = np.maximum(np.bincount(outer, minlength=len(pieces)), 1)
    own = np.array([np.bincount(outer, row, len(pieces)) / counts for row in lacks]) ** 0.5
    return _GROUND_SHIFTS[(own + _OWN_SHIFT_PRICE * abs(_GROUND_SHIFTS - shift)[:, None]).argmin(0)]


def _shade(colors: Floats, shifts: Floats) -> Floats:
    """Toward a pale tint of each color, or toward the darkest glass."""
    tint = (1 + colors / np.maximum(colors.max(-1, keepdims=True), DARKEST_GLASS)) / 2
    limit = np.where(shifts > 0, tint, np.minimum(colors, DARKEST_GLASS))
    return np.asarray(colors + np.abs(shifts) * (limit - colors))
