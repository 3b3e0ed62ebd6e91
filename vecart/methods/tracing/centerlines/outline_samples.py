"""A region's outline as samples, and the radius of the pen that drew each."""

from typing import NamedTuple

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of, owners_of
from vecart.geometry.medial_axis import fit_empty_discs
from vecart.geometry.nearest import build_tree, find_nearest
from vecart.geometry.vectors import resample_ring, unit_vectors
from vecart.methods.tracing.centerlines.line_model import LineModel

# Samples to a region's mean width, and the limits of their spacing in pixels. Chosen: a round end
# gets about ten, and a hairline on a large solid is not stepped over.
_SAMPLES_PER_WIDTH, _SPACINGS = 6, (0.4, 1.0)
# Samples. Chosen: even a pinhole has a direction all the way around.
_FEWEST_SAMPLES = 6
# Mean widths. Chosen: a disc this large is in a solid, so no larger one is looked for.
_DEEPEST = 6
# Share of a disc's radius that the outline may reach into it. Chosen: more than flattening causes.
_DISC_GRAZE = 0.01
# Radians. Chosen: sides that part by more are a wedge or a corner.
_MOST_SPLAY = np.radians(20)
# Widths. Chosen: how long a line must be, in all, to show that there is a pen of its width; and
# how long to show a further pen in the same region, where two lines may merely run together.
_FIRST_PEN_LENGTH, _FURTHER_PEN_LENGTH = 2.5, 4.0
# Widths. Chosen: a shorter line is a dot, even if other lines have shown its pen.
_KNOWN_PEN_LENGTH = 0.5
# Multiples of the noise. Chosen: a smaller radius is a sliver between two regions, or a line's
# tail.
_THINNEST = 2.2


class Outline(NamedTuple):
    """Evenly spaced samples of a region's rings."""

    points: Points
    normals: Points  # unit vectors into the region
    offsets: Ints  # (rings + 1,)
    spacing: float
    depths: Floats  # the radius of the largest disc in the region that touches each sample
    is_paired: Bools  # whether that disc also touches a parallel side, straight across
    tree: "scipy.spatial.cKDTree"

    def step(self, samples: Ints | int) -> Ints:
        """The index of the sample so many further around each one's ring."""
        ring = owners_of(self.offsets)
        first = self.offsets[ring]
        return first + (np.arange(len(ring)) - first + samples) % np.diff(self.offsets)[ring]

    def clearances(self, points: Points) -> Floats:
        """Each point's distance from the nearest sample. It is negative outside the region."""
        distances, nearest = find_nearest(self.tree, points)
        inward = ((points - self.points[nearest]) * self.normals[nearest].conj()).real
        return np.copysign(distances, inward)


def sample_outline(region: shapely.Polygon) -> Outline:
    """The region's outer ring must have a positive area, and its holes negative ones."""
    width = 2 * region.area / region.length
    spacing = float(np.clip(width / _SAMPLES_PER_WIDTH, *_SPACINGS))
    rings = [
        resample_ring(
            shapely.get_coordinates(ring) @ np.array([1, 1j]),
            max(_FEWEST_SAMPLES, round(ring.length / spacing)),
        )
        for ring in shapely.get_rings(region)
    ]
    points = np.concatenate(rings)
    normals = 1j * unit_vectors(np.concatenate([np.roll(r, -1) - np.roll(r, 1) for r in rings]))
    offsets = offsets_of(np.array([len(ring) for ring in rings]))
    tree = build_tree(points)
    depths, across = fit_empty_discs(points, normals, points, _DEEPEST * width, _DISC_GRAZE)
    is_paired = (across >= 0) & ((normals * normals[across].conj()).real < -np.cos(_MOST_SPLAY))
    # The r that best solves p + r n = q + r m does not depend on where the samples fall.
    depths[is_paired] = (
        (points[across] - points)[is_paired] / (normals - normals[across])[is_paired]
    ).real
    return Outline(points, normals, offsets, spacing, depths, is_paired & (depths > 0), tree)


def find_pens(outline: Outline, model: LineModel, widest: float, known: Floats) -> Floats:
    """The radii, up to `widest`, at which the region's sides run parallel for long enough.

    A short line counts too if it has one of the `known` radii.
    """
    thinnest = _THINNEST * model.noise
    depths = np.sort(
        outline.depths[outline.is_paired & (outline.depths > thinnest) & (outline.depths <= widest)]
    )
    pens: list[float] = []
    while len(depths):
        margins = model.margin(depths)
        low, high = (np.searchsorted(depths, depths + side * margins) for side in (-1, 1))
        # In widths: both sides of a line are counted, and a width is two radii.
        lengths = (high - low) * outline.spacing / (4 * np.maximum(depths, model.noise))
        best = int(lengths.argmax())
        radius = float(np.median(depths[low[best] : high[best]]))
        is_known = (np.abs(known - radius) <= model.margin(radius)).any()
        least = _KNOWN_PEN_LENGTH if is_known else _FIRST_PEN_LENGTH
        if lengths[best] < (_FURTHER_PEN_LENGTH if pens else least):
            break
        # A taper has as many sides at each radius as at the next, however closely one looks.
        offsets = np.abs(depths - radius) / model.margin(radius)
        counts = np.array([np.count_nonzero(offsets < reach) for reach in (1 / 3, 1, 3)])
        if (counts[:-1] >= model.evenness * counts[1:]).any():
            pens.append(radius)
        is_left = offsets > (1.5 if model.has_tails else 1)
        is_left[low[best] : high[best]] = False
        depths = depths[is_left]
    return np.array(pens)


def assign_pens(outline: Outline, pens: Floats, model: LineModel) -> tuple[Floats, Bools]:
    """Each sample's pen radius, and whether it is isolated: one side of a line that stands alone.

    The other samples take the pen of the nearest isolated one.
    """
    radii = pens[np.abs(outline.depths[:, None] - pens).argmin(1)]
    is_isolated = outline.is_paired & (np.abs(outline.depths - radii) <= model.margin(radii))
    # Where two lines merge, their sides pass through any width, but do not keep it.
    reach = np.ceil(np.where(radii <= pens[0], 0, 3 * radii) / outline.spacing).astype(np.int64)
    is_kept = is_isolated.copy()
    for share in (-2, -1, 1, 2):
        other = outline.step(reach * share // 2)
        is_kept &= is_isolated[other] & (radii[other] == radii)
    # A line that keeps it somewhere has it all along that side.
    pen_of = np.where(is_isolated, radii, 0)
    sides = np.cumsum(pen_of != np.roll(pen_of, 1))
    is_kept = is_isolated & np.isin(sides, sides[is_kept])
    if not is_kept.any():
        return np.full(len(radii), pens[0]), is_isolated & (radii == pens[0])
    taken = radii.copy()
    _, nearest = find_nearest(build_tree(outline.points[is_kept]), outline.points[~is_kept])
    taken[~is_kept] = radii[is_kept][nearest]
    return taken, is_isolated & (taken == radii)
