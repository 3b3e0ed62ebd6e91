"""Hatching that leaves a given tone, with clean edges.

A pale shape gets separate lines that stop at its edge: a run from one line to the next would show
there as a tooth. A dark shape gets two crossed layers; and if it is large, a frame, its outline,
which hides such runs and so saves the lifts.

Lengths are in millimeters; cores and covers are as in `fills`.
"""

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, owners_of
from vecart.geometry.paths import Paths
from vecart.geometry.smallest_dots import round_small_dots
from vecart.output.plotter.hatching import Ruling, fit_solid_ruling, rule_joined_lines, rule_lines
from vecart.output.plotter.ink_mixing import FAINTEST

# A share of the paper. Chosen: from here on the gaps between lines in one direction are under two
# thirds of a pen, and a small error in the pen's width would close them.
DARK_COVER = 0.6
# A share of the paper. Chosen: the first of two crossed layers stays this full, so that a tone just
# darker than its neighbor adds lines to the same texture.
_FIRST_COVER = 0.5
# A share of a shape's cover. Chosen: a frame that leaves less for the inside makes it look pale.
_LEAST_INNER_SHARE = 0.95
# Perimeter squared over area. Derived: a bar 10 times as long as wide. Such a shape is a line or a
# letter, which a frame draws whole, and a hatch would break into dashes.
_SLENDER = 48
# Times the ink wanted. Chosen: a slender shape may be so much too dark, to stay whole.
_MOST_FRAME_EXCESS = 1.4
# Segments a quarter circle. Chosen: few, since only the band's area is used.
_BAND_SEGMENTS = 3
# Pens between the lines of a solid hatch. Chosen: a slight overlap; less takes longer to draw.
SOLID_STEP = 0.95
# Spacings from a shape's middle to a line, one for each round of the search. Chosen: a line or a
# gap in the middle looks even, and a small shape's ink may lie between those two.
_PHASES = (0, 0.5, 0, 0.5, 0.25, 0.25)
# Factors on the spacing in one round. Chosen: a small shape's ink jumps by whole lines, so a full
# correction overshoots.
_LEAST_CORRECTION, _MOST_CORRECTION = 0.8, 1.25
# A share of the ink wanted. Chosen: an error that does not show, so the search may stop.
_CLOSE_ENOUGH = 0.015
# Times the ink wanted. Chosen: a shape that is still this dark is drawn or left out as a whole.
_MOST_EXCESS = 1.3


def hatch_solid(cores: Geometries, angles: Floats, pen: float) -> Paths:
    outlines = Paths.of_polygons(cores)
    ruling = fit_solid_ruling(outlines, SOLID_STEP * pen, angles)
    return rule_joined_lines(outlines, ruling, outlined=True)


def hatch_to_tone(
    cores: Geometries, areas: Floats, cover: Floats, angles: Floats, may_cross: Bools, pen: float
) -> Paths:
    """Strokes in each core that ink the share `cover` of its shape's area.

    A frame inks the band within half a pen of the core's outline. What lies inside that band then
    needs the cover (ink - band) / inside.
    """
    ink, dark = cover * areas, np.flatnonzero(cover >= DARK_COVER)
    inside, whole = (
        shapely.area(shapely.buffer(cores[dark], way * pen / 2, quad_segs=_BAND_SEGMENTS))
        for way in (-1, 1)
    )
    band, inner_cover = whole - inside, np.zeros(len(cores))
    inner_cover[dark] = np.clip((ink[dark] - band) / np.maximum(inside, 1e-9), 0, 1)
    framed = inner_cover >= _LEAST_INNER_SHARE * cover
    is_slender = shapely.length(cores[dark]) ** 2 > _SLENDER * areas[dark]
    framed[dark] |= is_slender & (band < _MOST_FRAME_EXCESS * ink[dark])

    filled = framed & (inner_cover > FAINTEST)
    strokes = [Paths.of_polygons(cores[framed & ~filled])]
    layers = _split_cover(np.where(framed, inner_cover, cover), may_cross & (cover >= DARK_COVER))
    for layer_cover, turn in zip(layers, (0, 90), strict=True):
        joined, apart = filled & (layer_cover > 0), ~framed & (layer_cover > 0)
        if joined.any():
            outlines, turned = Paths.of_polygons(cores[joined]), angles[joined] + turn
            ink = layer_cover[joined] * shapely.area(cores[joined])
            ruling = _solve_ruling(cores[joined], outlines, ink, turned, pen, 0)
            strokes.append(rule_joined_lines(outlines, ruling, outlined=turn == 0))
        if apart.any():
            ink = layer_cover[apart] * areas[apart]
            strokes.append(_hatch_open(cores[apart], ink, angles[apart] + turn, pen))
    return Paths.concatenate(strokes)


def _split_cover(cover: Floats, may_cross: Bools) -> tuple[Floats, Floats]:
    """The covers a >= b of two layers at right angles that solve (1 - a) (1 - b) = 1 - cover."""
    first = np.maximum(1 - np.sqrt(1 - cover), _FIRST_COVER)
    second = 1 - (1 - cover) / np.maximum(1 - first, 1e-9)
    is_crossed = may_cross & (second > FAINTEST)
    return np.where(is_crossed, first, cover), second * is_crossed


def _hatch_open(cores: Geometries, ink: Floats, angles: Floats, pen: float) -> Paths:
    outlines, nib = Paths.of_polygons(cores), np.pi * pen**2 / 4
    ruling = _solve_ruling(cores, outlines, ink, angles, pen, nib)
    lines = rule_lines(outlines, ruling, pen)
    # A faint, small shape may not deserve even its one line. Its neighbors make up the difference.
    drawn = _measure_ink(lines, pen, nib)
    least_ink = np.where(drawn > _MOST_EXCESS * ink, drawn, 0)
    centers = shapely.get_coordinates(shapely.centroid(cores))
    return lines.take(np.flatnonzero(round_small_dots(centers, ink, least_ink)))


def _solve_ruling(
    cores: Geometries, outlines: Paths, ink: Floats, angles: Floats, pen: float, tip: float
) -> Ruling:
    """For each core, the spacing s >= pen and the phase that minimize |pen L + tip n - ink|.

    L is the length of its n lines, and `tip` the area of a line's two round ends. Both go about as
    1 / s, which gives the step s <- s (pen L + tip n) / ink. Each core keeps its best round.
    """
    # Lines s apart have a length of about A / s, and number about P / (pi s).
    spacings = (pen * shapely.area(cores) + tip * shapely.length(cores) / np.pi) / ink
    best = Ruling(np.zeros(len(ink)), angles, np.zeros(len(ink)))
    least_errors, unsolved = np.full(len(ink), np.inf), np.arange(len(ink))
    for phase in _PHASES:
        tried = np.maximum(spacings[unsolved], pen)
        ruling = Ruling(tried, angles[unsolved], np.full(len(tried), phase))
        drawn = _measure_ink(rule_lines(outlines.take(unsolved), ruling, pen), pen, tip)
        ratios = drawn / ink[unsolved]
        # No line at all would bias faint tones, which are rounded among neighbors instead.
        errors = np.where(drawn > 0, np.abs(ratios - 1), np.finfo(float).max)
        is_better = errors < least_errors[unsolved]
        better = unsolved[is_better]
        least_errors[better], best.spacings[better] = errors[is_better], tried[is_better]
        best.phases[better] = phase
        spacings[unsolved] = tried * np.clip(ratios, _LEAST_CORRECTION, _MOST_CORRECTION)
        unsolved = np.flatnonzero(least_errors > _CLOSE_ENOUGH)
        if len(unsolved) == 0:
            break
    return best


def _measure_ink(lines: Paths, pen: float, tip: float) -> Floats:
    """The area that each shape's separate lines ink."""
    lengths = np.hypot(*(lines.points[1::2] - lines.points[::2]).T)
    return np.bincount(owners_of(lines.shapes), pen * lengths + tip, len(lines)).astype(float)
