"""The pens that a drawing gets: those named, or its own colors, or as many as the machine holds."""

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Bools, Floats, Ints, Pixels
from vecart.base.colors import hex_color
from vecart.model.document import Document
from vecart.model.inks import parse_inks
from vecart.model.layer import Layer
from vecart.options.machine import Machine
from vecart.output.plotter.ink_mixing import FAINTEST, Palette, mix_pens
from vecart.raster.color_spaces import LUMA, parse_colors

# Pens. Chosen: each is a change of pen, so a drawing of more colors gets one pen.
_MOST_PENS = 16
# Derived: as many as the option inks takes.
_MOST_INKS = 6
# Luma. Derived: on darker paper, white reaches more tones than black does.
_DARK_PAPER = 0.5
# Colors that stand for a drawing while its pens are chosen. Chosen: the time goes as their square.
_MOST_SAMPLES = 32
# Pixels along each side of a picture that are sampled for its colors. Chosen: ample for 32 samples.
_SAMPLED_SIDE = 64


def choose_pens(
    document: Document, layers: list[Layer], machine: Machine
) -> tuple[Palette, list[str]]:
    """The palette, and what to tell the user of it. Pens that were not named go lightest first."""
    paper = parse_colors([document.paper or "white"])[0]
    has_overprints = any(layer.paint.overprints for layer in layers)
    if machine.pens:
        pens = parse_colors(machine.pens.split(","))
        may_mix = len(pens) > 1 and any(layer.is_flat for layer in layers)
        return Palette(paper, pens, has_overprints or may_mix), []

    levels = np.vstack([np.zeros((0, 3)), *(layer.paint.rgb for layer in layers)])
    colors = np.unique(levels, axis=0) / 255
    colors = colors[shows_on(colors, paper)]
    held = machine.device.pen_count
    if held and len(colors) > held:
        samples, weights = _sample_colors(*_weigh_colors(layers))
        candidates = np.vstack([samples, _choose_plain_pen(paper)])
        candidates = _sort_lightest_first(candidates[shows_on(candidates, paper)])
        pens = candidates[_select_pens(candidates, held, samples, weights, paper)]
        note = (
            f"The drawing has {len(colors):,} colors, and the machine's pens number {held}. "
            f"It is drawn with {', '.join(map(name_pen, pens))}. Name your own with --pens."
        )
        return Palette(paper, pens, len(pens) > 1), [note]
    has_many = len(colors) > _MOST_PENS or any(layer.paint.is_per_shape for layer in layers)
    if len(colors) and (held or not has_many):
        return Palette(paper, _sort_lightest_first(colors), has_overprints), []
    return Palette(paper, _choose_plain_pen(paper), False), []


def fit_inks_to_pens(
    inks: str, paper: str | None, image: Pixels, machine: Machine, keeps_plates: bool = False
) -> tuple[str, tuple[str, ...]]:
    """The inks to separate a picture into for this machine, and what to tell the user of them.

    Dots that were sized for one ink have the wrong tone in another, so the pens take the inks'
    place before there are any dots. With `keeps_plates`, inks that each have a pen stay.
    """
    wanted, held = parse_inks(inks, paper), machine.device.pen_count
    if machine.target != "plotter" or len(wanted) == 1:
        return inks, ()
    sheet, colors = parse_colors([paper or "white"])[0], parse_colors(ink.color for ink in wanted)
    if machine.pens:
        pens = np.unique(parse_colors(machine.pens.split(",")), axis=0)
        pens = pens[shows_on(pens, sheet)]
        if len(pens) == 0:
            return inks, ()
        if len(wanted) > _MOST_INKS:
            best = colors[_select_pens(colors, _MOST_INKS, *_sample_picture(image), sheet)]
            six = ",".join(map(name_pen, best))
            return six, (f"A picture is separated for at most {_MOST_INKS} pens: here {six}.",)
        distances = scipy.spatial.distance.cdist(colors, pens, "sqeuclidean")
        nearest = mix_pens(colors, Palette(sheet, pens, False), 1).cover
        has_own_pens = nearest.any(0).sum() == len(wanted)
        if has_own_pens and not distances.min(1).any():
            return inks, ()
        if has_own_pens and keeps_plates:
            return inks, (
                "The pens differ from the process inks, so colors will shift. "
                "Leave out black and profile to separate the picture for the pens.",
            )
        pens = pens[scipy.optimize.linear_sum_assignment(distances)[1]]
    elif held and len(wanted) > held:
        pens = colors[_select_pens(colors, held, *_sample_picture(image), sheet)]
    else:
        return inks, ()

    names = {ink.color: f"{ink.name}={ink.color}" for ink in wanted}
    used = [name_pen(pen) for pen in pens]
    note = (
        f"The {len(wanted)} inks do not each have a pen, so the picture is separated for "
        f"{', '.join(used)} instead."
    ) + " The options black and profile do not apply." * keeps_plates
    is_news = keeps_plates or not machine.pens
    return ",".join(names.get(color, color) for color in used), (note,) * is_news


def _sample_picture(image: Pixels) -> tuple[Floats, Floats]:
    rows, columns = (max(1, side // _SAMPLED_SIDE) for side in image.shape[1:])
    pixels = image[:, ::rows, ::columns].reshape(len(image), -1).T * np.ones(3)
    return _sample_colors(pixels, np.ones(len(pixels)))


def name_pen(color: Floats) -> str:
    return hex_color(*np.rint(255 * color).astype(np.uint8))


def shows_on(colors: Floats, paper: Floats) -> Bools:
    return np.abs(colors - paper).max(1) > FAINTEST


def _sort_lightest_first(colors: Floats) -> Floats:
    return colors[np.argsort(-colors.sum(1))]


def _choose_plain_pen(paper: Floats) -> Floats:
    """Black; or on dark paper, white."""
    return np.full((1, 3), float(paper @ LUMA < _DARK_PAPER))


def _weigh_colors(layers: list[Layer]) -> tuple[Floats, Floats]:
    """Each shape's color, and the root of its area: so that a small accent counts."""
    colors = [np.broadcast_to(layer.paint.rgb / 255, (len(layer), 3)) for layer in layers]
    areas = [
        shapely.length(layer.to_shapely()) * layer.stroke_width
        if layer.stroke_width
        else shapely.area(layer.to_shapely())
        for layer in layers
    ]
    return np.vstack(colors), np.sqrt(np.concatenate(areas))


def _sample_colors(colors: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A few of the colors, each the farthest from those before, with the weight nearest to each.

    Far colors make good pens, since a pen can be thinned but not deepened.
    """
    chosen: list[int] = []
    distances, nearest = np.full(len(colors), np.inf), np.zeros(len(colors), np.int64)
    while len(chosen) < _MOST_SAMPLES and distances.max() > 0:
        chosen.append(int(distances.argmax()))
        to_new = ((colors - colors[chosen[-1]]) ** 2).sum(1)
        nearest[to_new < distances] = len(chosen) - 1
        distances = np.minimum(distances, to_new)
    return colors[chosen], np.bincount(nearest, weights).astype(float)


def _select_pens(
    candidates: Floats, count: int, colors: Floats, weights: Floats, paper: Floats
) -> Ints:
    """So many of the candidates, in their order, that mix the colors at a low weighted cost.

    Pens are added greedily. The first were chosen to do the work of all, so each is then chosen
    again beside the others.
    """

    def add_best(pens: list[int]) -> list[int]:
        trials = [sorted([*pens, new]) for new in range(len(candidates)) if new not in pens]
        palettes = (Palette(paper, candidates[trial], count > 1) for trial in trials)
        return trials[np.argmin([weights @ mix_pens(colors, each).cost for each in palettes])]

    pens: list[int] = []
    for _ in range(min(count, len(candidates))):
        pens = add_best(pens)
    for pen in list(pens):
        pens = add_best([other for other in pens if other != pen])
    return np.array(pens)
