"""What each region of art truly shows: an area of color, a thin line, or only an edge's blend."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints, Labels, Pixels, find_runs, offsets_of, owners_of
from vecart.methods.tracing.channels import LEVEL
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.false_edges import measure_true_steps
from vecart.methods.tracing.regions.members import Members, sample_members, take_medians
from vecart.methods.tracing.regions.merging import find_contacts
from vecart.raster.filters import dilate

# Chosen: enough pixels of a region for a median, and the fewest for one.
_SAMPLES, _FEWEST = 500, 10
# The rest are tuned against the trace benchmark.
# A solid region has this share of its pixels in its core, and this many for each unit of noise.
_CORE_SHARE, _CORE_PER_NOISE = 0.05, 100
# Share of a thin region's pixels: those most like its ground, which say nothing of its color.
# Under noise more are needed.
_DILUTED, _DILUTED_IN_NOISE = 0.85, 0.6
# Color distance, and multiples of the wander: the least tolerance, what wander adds, and the most.
_UNSEEN, _PER_WANDER, _MOST_WANDER = 2.5 * LEVEL, 8, 18 * LEVEL
# Color distance. Tuned by eye: the tolerance of a region that is taken at face value.
_FACE_TOLERANCE = 4 * LEVEL
# Multiples of the deviation that edges add to a region: in a thin one's tolerance, and in that of
# one under noise, whose share falls to half with this many pixels of deep core.
_IF_THIN, _IF_NOISY, _HALVING_CORE = 0.5, 1.5, 100
# Shares of a squared step and of a perimeter: a border is false where the picture has under the
# first of its step, and a region with over the second of false border is a patch of wander.
_FALSE_STEP, _FALSE_SHARE = 0.3, 0.25
# A blend is under this many pixels wide, has each of two grounds along this share of its perimeter,
# and strays from the line between them by no more than this share of its length.
_BLEND_WIDTH, _BLEND_SHARE, _BLEND_STRAY = 2.5, 0.15, 0.1


class Survey(NamedTuple):
    """A row a region.

    A solid region has pixels that no edge touches. A thin one is partly a blend with its `grounds`,
    the colors of the three neighbors that it borders most, and `is_blend` if it is nothing more.
    `tolerances` say how far its color may change unseen.
    """

    colors: Floats
    grounds: Floats
    weights: Floats
    tolerances: Floats
    is_solid: Bools
    is_blend: Bools
    areas: Ints
    widths: Floats


def find_interiors(regions: Labels) -> Bools:
    """The pixels whose eight neighbors are in their region."""
    inner: Bools = dilate(regions) == dilate(regions, pick=np.minimum)
    return inner


class _RegionSamples(NamedTuple):
    """From as deep in each region as it goes: pixels, their colors, and those of their fills."""

    members: Members
    seen: Pixels
    drawn: Pixels
    deep_areas: Ints
    lengths: Floats  # as `_find_grounds` gives them


def survey_at_face_value(
    canvas: Canvas, regions: Labels, painted: Pixels, cores: Bools, noise: float
) -> Survey:
    """With each region taken to have just the color that it shows."""
    survey, _ = _survey_colors(canvas, regions, painted, cores, noise)
    return survey._replace(is_solid=np.ones_like(survey.is_solid))


def _survey_colors(
    canvas: Canvas, regions: Labels, painted: Pixels, cores: Bools, noise: float
) -> tuple[Survey, _RegionSamples]:
    count = int(regions.max()) + 1
    depths = cores.view(np.uint8) + (dilate(cores, 2, np.minimum) if noise else cores)
    starts, spans, keys = find_runs((3 * regions + depths).ravel())
    census = np.bincount(keys, spans, 3 * count).astype(np.int64).reshape(-1, 3)
    areas = census.sum(1)
    weights = np.bincount(keys // 3, np.add.reduceat(canvas.weights.ravel(), starts)).astype(float)
    least_core = np.maximum(_CORE_PER_NOISE * noise * canvas.zoom**2, _CORE_SHARE * areas)
    is_solid = areas - census[:, 0] > least_core
    deepest = (is_solid * (1 + (census[:, 2] >= _FEWEST))).astype(np.uint8)
    deep = np.where(keys % 3 >= deepest[keys // 3], keys // 3, -1).repeat(spans)
    members = sample_members(deep, count, _SAMPLES)
    seen, drawn = (image.reshape(-1, 4)[members.pixels] for image in (canvas.soft, painted))

    grounds, lengths = _find_grounds(regions, painted, count)
    diluted = (_DILUTED_IN_NOISE if noise else _DILUTED) * ~is_solid
    colors = _measure_colors(seen, drawn, members.offsets, grounds[:, 0], diluted)
    tolerances, widths = np.full(count, _FACE_TOLERANCE), 2 * areas / np.maximum(lengths[:, 3], 1)
    no_blends = np.zeros(count, bool)
    survey = Survey(colors, grounds, weights, tolerances, is_solid, no_blends, areas, widths)
    return survey, _RegionSamples(members, seen, drawn, census[:, 2], lengths)


def survey_regions(
    canvas: Canvas, regions: Labels, painted: Pixels, cores: Bools, noise: float, deviation: float
) -> Survey:
    """`painted` has each pixel in its region's fill, and no edge touches the pixels of `cores`.
    `deviation` is the error of a pixel of full weight."""
    survey, samples = _survey_colors(canvas, regions, painted, cores, noise)
    colors, grounds, weights, _, is_solid, _, areas, widths = survey
    (members, seen, drawn, deep_areas, lengths), count = samples, len(colors)
    tolerances = np.full(count, _UNSEEN)
    added = deviation * (np.sqrt(areas / weights) - 1)
    if noise:
        wander = _measure_wander(seen, drawn, members, deep_areas * (weights > areas / 3))
        tolerances[:] = min(_UNSEEN + _PER_WANDER * wander, _MOST_WANDER)
        low, high = (
            pick.reduceat(drawn, members.offsets[:-1]) for pick in (np.minimum, np.maximum)
        )
        false = _measure_false_borders(canvas, regions, painted, count)
        tolerances[(low == high).all(1) & (false > _FALSE_SHARE * lengths[:, 3])] = _MOST_WANDER
        tolerances += _IF_NOISY * added / (1 + deep_areas / _HALVING_CORE)
    tolerances += _IF_THIN * added * ~is_solid

    is_blend = np.zeros(count, bool)
    for i, j in (0, 1), (0, 2), (1, 2):
        gaps = np.linalg.norm(grounds[:, i] - grounds[:, j], axis=1)
        distances, places = project_onto_blends(colors, grounds[:, i], grounds[:, j])
        is_between = (distances < tolerances + _BLEND_STRAY * gaps) & (places > 0) & (places < 1)
        is_blend |= is_between & (lengths[:, j] > _BLEND_SHARE * lengths[:, 3])
    is_blend &= ~is_solid & (widths < _BLEND_WIDTH)
    is_blend &= not is_blend.all()
    return survey._replace(tolerances=tolerances, is_blend=is_blend)


def project_onto_blends(colors: Floats, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The least |color - first - t (second - first)| for t from 0 to 1, and that t."""
    span, offset = second - first, colors - first
    places = np.clip((offset * span).sum(-1) / ((span**2).sum(-1) + 1e-12), 0, 1)
    return np.linalg.norm(offset - places[..., None] * span, axis=-1), places


def _find_grounds(regions: Labels, painted: Pixels, count: int) -> tuple[Floats, Floats]:
    """The colors beyond each region's three longest borders; those lengths, and then their sum."""
    here, there = find_contacts(regions)
    here, there, flat = np.append(here, there), np.append(there, here), regions.ravel()
    keys = flat[here].astype(np.int64) * count + flat[there]
    pairs, border, spans = np.unique(keys, return_inverse=True, return_counts=True)
    beyond = [np.bincount(border, channel) / spans for channel in painted.reshape(-1, 4)[there].T]
    order, owners = np.lexsort((-spans, pairs // count)), pairs // count
    ranks = np.arange(len(order)) - np.searchsorted(owners, owners)
    grounds, lengths = np.zeros((count, 3, 4)), np.zeros((count, 4))
    for rank in range(3):
        chosen = order[ranks == rank]
        grounds[owners[chosen], rank:] = np.column_stack(beyond)[chosen, None]
        lengths[owners[chosen], rank] = spans[chosen]
    lengths[:, 3] = np.bincount(owners, spans, count)
    return grounds, lengths


def _measure_colors(
    seen: Pixels, drawn: Pixels, offsets: Ints, grounds: Floats, diluted: Floats
) -> Floats:
    """Each region's median, without the `diluted` share of its pixels, most like its ground."""
    owners, counts = owners_of(offsets), np.diff(offsets)
    away = np.add.reduceat(drawn, offsets[:-1]) / counts[:, None] - grounds
    order = np.lexsort((np.einsum("nc,nc->n", seen, away[owners]), owners))
    skipped = (diluted * counts).astype(np.int64)
    is_kept = np.arange(len(order)) >= (offsets[:-1] + skipped)[owners]
    return take_medians(seen[order[is_kept]], offsets_of(counts - skipped))


def _measure_wander(seen: Pixels, drawn: Pixels, members: Members, cores: Ints) -> float:
    """How far regions typically are from their fills. Each counts by the side of its deep core."""
    misses = take_medians(np.linalg.norm(seen - drawn, axis=1)[:, None], members.offsets)[:, 0]
    order = np.argsort(misses)
    ranks = np.cumsum(np.sqrt(cores * (cores > _HALVING_CORE))[order])
    return float(misses[order][np.searchsorted(ranks, 0.6 * ranks[-1])]) if ranks[-1] else 0.0


def _measure_false_borders(canvas: Canvas, regions: Labels, painted: Pixels, count: int) -> Ints:
    """The length of each region's border along which the picture has far less of a step."""
    here, there, true = measure_true_steps(canvas, regions)
    drawn = ((painted.reshape(-1, 4)[here] - painted.reshape(-1, 4)[there]) ** 2).sum(1)
    is_false = true < _FALSE_STEP * drawn
    return np.bincount(regions.ravel()[np.append(here[is_false], there[is_false])], minlength=count)
