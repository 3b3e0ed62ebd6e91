"""From regions of pixels to a planar map of curves."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vecart.base.arrays import Floats, Ints, Pixels, Points, owners_of
from vecart.methods.outlines.chains import Chains, MeasureMoves, relax_chains
from vecart.methods.outlines.coverage_matching import Coverage
from vecart.methods.outlines.cracks import Cracks, follow_cracks, pixels_beside
from vecart.methods.outlines.curve_fitting import fit_curves
from vecart.methods.outlines.curves import Curves
from vecart.methods.outlines.faint_borders import damp_moves, measure_faintness, smooth_faint_parts
from vecart.methods.outlines.planar_map import PlanarMap, link_rings
from vecart.methods.outlines.staircases import read_stairs
from vecart.methods.outlines.untangling import untangle_curves
from vecart.raster.connected_regions import Regions

# For pairs of pixels as (x, y), how far from the first to the second their border lies, 0 to 1.
Crossing = Callable[[Ints, Ints], Floats]

# Pixels. Chosen: however faint a border is, the labels place it to about half a pixel.
_MOST_WOBBLE = 0.5
# No unit. Chosen: a region is at least this many wobbles wide, so that fitting cannot close it.
_WOBBLES_PER_WIDTH = 5
# Smoothing steps. Chosen: irons out the stairs of the 3x grid before points are dropped.
_STAIR_SMOOTHING = 6
# Cracks. Chosen: at 3x this leaves points under a pixel apart, as fine as the picture can tell.
_THINNING = 2
# Rounds against the picture. Chosen: each draws all borders, and moves them up to half a pixel.
_RELAXATIONS = 8
# Smoothing steps a round, for a clean picture. Chosen: more rounds small detail off.
_LEAST_SMOOTHING = 3
# Smoothing steps a round, for each pixel of median wobble. Chosen: noise needs more ironing.
_SMOOTHING_PER_WOBBLE = 20
# Rounds. Chosen: a field's contours are nearly smooth already, and no picture pulls them back.
_FIELD_RELAXATIONS = 2
# Shares of the way between two pixel centers. Chosen: borders that pass one center stay apart.
_CROSSING_LIMITS = 0.02, 0.98
# The same, for the borders that a tangled curve falls back on. Chosen: they stay well apart.
_FALLBACK_LIMITS = 0.15, 0.85
# Pixels. Chosen: how far an aliased border still wobbles once its stairs are cut off.
_STAIR_WOBBLE = 0.25
# No unit. Chosen: with no picture to pull them back, thin strokes are allowed less wobble.
_STAIR_WOBBLES_PER_WIDTH = 10


def map_of_coverage(
    regions: Regions,
    image: Pixels,
    palette: Floats,
    tolerance: float,
    noise: float,
    jitter: float,
    finest: float = np.inf,
    true_contrasts: Pixels | None = None,
    is_ruled: bool = False,
) -> PlanarMap:
    """From regions at 3x, with borders placed by the image's anti-aliasing.

    `image` is (channels, height, width) and `palette` is (labels, channels). `tolerance` and
    `jitter` are in pixels; beside a region a pixel wide, the tolerance is at most `finest`.
    `noise` is in the image's colors. A border is expected to wobble by
    jitter + noise / contrast pixels, since moving it across a pixel changes that by its contrast.
    If the colors only stand in for gradients, `true_contrasts` has that of the edge at each pixel.
    """
    cracks, zoom = follow_cracks(regions), regions.shape[1] // image.shape[2]
    # The outside, region -1, gets the last row.
    colors = np.vstack([palette[regions.labels], np.zeros(len(image))])
    inner, outer = colors[cracks.inner], colors[cracks.outer]
    measure_moves: MeasureMoves = Coverage(image, inner, outer).measure_moves

    contrasts = np.linalg.norm(inner - outer, axis=1)
    wobble = np.minimum(jitter + noise / (contrasts + 1e-3), _MOST_WOBBLE)
    widths = _measure_widths(regions, cracks) / zoom
    wobble = np.minimum(wobble, widths / _WOBBLES_PER_WIDTH)
    # Small text on a large page is followed as closely as it would be on a small one.
    tolerances = np.minimum(tolerance, finest * np.maximum(widths, 1))
    smoothing = _LEAST_SMOOTHING + round(_SMOOTHING_PER_WOBBLE * float(np.median(wobble)))

    pixel_borders = _reduce_chains(_place_chains(cracks, regions, None), zoom)
    chains = relax_chains(pixel_borders, None, 1, _STAIR_SMOOTHING).thinned(_THINNING)
    chains = relax_chains(chains, measure_moves, _RELAXATIONS, smoothing)
    if true_contrasts is not None:
        chains, measure_moves = (
            smooth_faint_parts(chains, true_contrasts),
            damp_moves(measure_moves, true_contrasts),
        )
        _, loose = measure_faintness(chains, true_contrasts)
        loose = np.minimum(loose, widths / _WOBBLES_PER_WIDTH)
        tolerances, wobble = np.hypot(tolerances, loose), np.maximum(wobble, loose)
    return _assemble_map(
        regions,
        cracks,
        pixel_borders,
        fit_curves(chains, tolerances, wobble, measure_moves, is_ruled),
        tolerance,
    )


def map_of_field(regions: Regions, crossing: Crossing, tolerance: float | Floats) -> PlanarMap:
    """From regions of a smooth field, with borders where the field crosses between them."""
    cracks = follow_cracks(regions)
    chains = _place_chains(cracks, regions, crossing)
    chains = relax_chains(chains, None, _FIELD_RELAXATIONS, _LEAST_SMOOTHING)
    fit = fit_curves(chains, tolerance, np.zeros(len(chains.loop)))
    pixel_borders = _place_chains(
        cracks, regions, lambda *pixels: np.clip(crossing(*pixels), *_FALLBACK_LIMITS)
    )
    return _assemble_map(regions, cracks, pixel_borders, fit, float(np.median(tolerance)))


def map_of_stairs(regions: Regions, zoom: int, tolerance: float) -> PlanarMap:
    """From an aliased picture's regions at `zoom` times, with corners kept and stairs smoothed."""
    cracks = follow_cracks(regions)
    cracks, points, is_exact = read_stairs(
        cracks, zoom, _measure_areas(regions) / zoom**2, _measure_widths(regions, cracks) / zoom
    )
    pixel_borders = _reduce_chains(_place_chains(cracks, regions, None), zoom)
    chains = replace(
        pixel_borders,
        points=points,
        offsets=cracks.offsets,
        held=np.unique(pixel_borders.nodes[is_exact]),
    )
    chains = relax_chains(chains.thinned(_THINNING), None, 1, _STAIR_SMOOTHING)
    wobble = np.minimum(
        _STAIR_WOBBLE, _measure_widths(regions, cracks) / (_STAIR_WOBBLES_PER_WIDTH * zoom)
    )
    return _assemble_map(
        regions, cracks, pixel_borders, fit_curves(chains, tolerance, wobble), tolerance
    )


def crossing_between_centers(field: Pixels | Floats, labels: Ints, centers: Floats) -> Crossing:
    """For a (height, width, channels) field in which each pixel has its nearest center's label.

    Between pixels with the values a and b, the field is taken as a + t (b - a). It is equally far
    from their centers p and q at t = ((p + q) / 2 - a) . (q - p) / ((b - a) . (q - p)).
    """

    def crossing(first: Ints, second: Ints) -> Floats:
        at_first, at_second = (first[:, 1], first[:, 0]), (second[:, 1], second[:, 0])
        a, b = field[at_first], field[at_second]
        p, q = centers[labels[at_first]], centers[labels[at_second]]
        across, middle = q - p, (q + p) / 2
        # The guards make 0 / 0 a half.
        return (((middle - a) * across).sum(1) + 1e-9) / (((b - a) * across).sum(1) + 2e-9)

    return crossing


def _measure_areas(regions: Regions) -> Floats:
    runs = np.diff(regions.starts, append=np.prod(regions.shape))
    return np.bincount(regions.of_run, runs).astype(np.float64)


def _measure_widths(regions: Regions, cracks: Cracks) -> Floats:
    """The mean width, 2 area / perimeter, of the thinner region beside each border."""
    sides = np.column_stack([cracks.inner, cracks.outer]) + 1
    perimeters = np.bincount(sides.ravel(), np.diff(cracks.offsets).repeat(2))
    widths = 2 * np.append(0, _measure_areas(regions)) / perimeters
    return widths[sides].min(1)


def _reduce_chains(chains: Chains, zoom: int) -> Chains:
    """Divide x and y apart. Complex division rounds twice, and can take points off the frame."""
    points = (chains.points.view(np.float64) / zoom).view(np.complex128)
    size = complex(chains.size.real / zoom, chains.size.imag / zoom)
    return replace(chains, points=points, size=size)


def _place_chains(cracks: Cracks, regions: Regions, crossing: Crossing | None) -> Chains:
    """A point for each crack, and one at each junction.

    A crack's point lies between the centers of its two pixels: at the crossing, or else halfway.
    """
    corners, offsets = cracks.corners.astype(np.int64), cracks.offsets
    height, width = regions.shape
    starts = np.delete(np.arange(len(corners)), offsets[1:] - 1)
    inner, outer = pixels_beside(corners[starts], corners[starts + 1])
    share = np.full(len(starts), 0.5)
    if crossing:
        inside = (np.minimum(cracks.inner, cracks.outer) >= 0)[owners_of(offsets)[starts]]
        share[inside] = np.clip(crossing(inner[inside], outer[inside]), *_CROSSING_LIMITS)
    points = np.empty(len(corners), np.complex128)
    points[starts] = (inner + 0.5 + share[:, None] * (outer - inner)) @ np.array([1, 1j])

    # A loop ends on its first point again. An open chain gets a junction at each end.
    ends = corners[np.column_stack([offsets[:-1], offsets[1:] - 1])] @ np.array([1, 1j])
    points[offsets[1:] - 1] = np.where(cracks.loop, points[offsets[:-1]], ends[:, 1])
    points = np.insert(points, offsets[:-1][~cracks.loop], ends[~cracks.loop, 0])
    nodes = np.unique(ends, return_inverse=True)[1].reshape(-1, 2)
    offsets = offsets + np.append(0, np.cumsum(~cracks.loop))
    return Chains(points, offsets, nodes, cracks.loop, complex(width, height))


def _assemble_map(
    regions: Regions,
    cracks: Cracks,
    pixel_borders: Chains,
    fit: tuple[Curves, Floats],
    tolerance: float,
) -> PlanarMap:
    """`pixel_borders` are the borders of the labels, and `fit` is as `fit_curves` gives it."""
    curves, shares = fit
    sides = np.column_stack([cracks.inner, cracks.outer]).ravel()
    rings = link_rings(cracks.corners.astype(np.float64), cracks.offsets, sides)
    zoom = regions.shape[1] / pixel_borders.size.real

    def region_at(points: Points) -> Ints:
        rows, columns = np.floor([zoom * points.imag, zoom * points.real]).astype(np.int64)
        return regions.at(rows, columns)

    curves = untangle_curves(
        curves.within(pixel_borders.size), shares, pixel_borders, sides, rings, tolerance
    )
    return PlanarMap(curves.paths(), sides, rings, region_at)
