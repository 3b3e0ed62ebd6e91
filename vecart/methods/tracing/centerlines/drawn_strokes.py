"""Take the lines out of an artwork's fills, and give them back as strokes."""

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries, Ints
from vecart.base.kernels import map_in_parallel
from vecart.base.progress import report_progress
from vecart.geometry.curve_restoration import FLATNESS
from vecart.methods.outlines.artwork import Artwork, StrokeSet, find_background_label
from vecart.methods.outlines.clashes import clearance_for
from vecart.methods.tracing.centerlines.closing import close_up
from vecart.methods.tracing.centerlines.line_fitting import Targets, fit_lines
from vecart.methods.tracing.centerlines.line_model import BY_HAND, RULED, LineModel
from vecart.methods.tracing.centerlines.outline_samples import find_pens, sample_outline
from vecart.methods.tracing.centerlines.region_lines import Reading, judge_lines, read_lines
from vecart.methods.tracing.centerlines.remapping import polygons_of_map

# Share of the picture's longer side. Chosen: the radius of a bold icon's line, 3 units in 24.
_WIDEST_RADIUS = 0.065
# Perimeter^2 / (4 pi area). Derived: 1 for a disc, and this for a line 0.4 widths long.
_ROUNDEST_LINE = 1.04
# The same. Derived: for a line about 20 widths long, which few letters are.
_LONG_LINE = 7
# Share of the lines. Chosen: a few tapers in a logo are no surprise.
_MOST_FILLED = 1 / 3
# Share of the picture. Chosen: a color on the frame with less is a border line, and no background.
_LEAST_BACKGROUND = 0.25
# Pixels. Chosen: a picture this wide is followed at the given tolerance, as its outlines are.
_USUAL_SIDE = 256


def find_strokes(
    art: Artwork, kind: str, tolerance: float, for_machine: bool, bleeds: bool
) -> Artwork:
    """The artwork with `strokes`, or else with a note that says why it has none.

    A machine follows a line with its own tool, so it has no use for the corners of the line's ends.
    """
    if kind not in ("art", "ink") or art.squares:
        note = f"strokes has no effect on the kind {kind}. Try the kind art or ink."
        return art._replace(notes=(*art.notes, note))
    report_progress("finding lines")
    frame = shapely.box(0, 0, art.size.real, art.size.imag).exterior if bleeds else None
    model = BY_HAND if kind == "ink" else RULED
    model = model._replace(keeps_corners=not for_machine, frame=frame)
    # A hand's outline is rough anyway, so it is only kept clear of its neighbors.
    flatness = clearance_for(art.size) / 4 if kind == "ink" else FLATNESS
    regions = polygons_of_map(art.plan, flatness)
    zoom = max(art.size.real, art.size.imag) / _USUAL_SIDE
    tolerance *= model.tolerance * (1 if kind == "ink" else min(zoom, zoom**0.5))
    readings = _read_regions(art, regions, model)
    strokes, solids = _fit_strokes(art, regions, readings, model, tolerance)
    if not strokes:
        note = "strokes has no effect, since no line of even width was found."
        return art._replace(notes=(*art.notes, note))
    notes = (*art.notes, *_warn_of_filled_lines(art, kind, regions, solids))
    closed = close_up(art, regions, solids, tolerance, flatness)
    return closed._replace(strokes=tuple(strokes), notes=notes)


def _warn_of_filled_lines(
    art: Artwork, kind: str, regions: Geometries, solids: dict[int, Geometries]
) -> list[str]:
    """By the outlines of the long thin shapes, whose mean width is 2 area / outline."""

    def thin_outline(shapes: Geometries) -> float:
        lengths, areas = shapely.length(shapes), shapely.area(shapes)
        is_thin = 2 * areas < _WIDEST_RADIUS * max(art.size.real, art.size.imag) * lengths
        return float(lengths[is_thin & (lengths**2 > _LONG_LINE * 4 * np.pi * areas)].sum())

    candidates = _list_candidates(art, regions)
    left = sum(thin_outline(solids.get(k, regions[k, None])) for k in candidates.tolist())
    if left <= _MOST_FILLED * (whole := thin_outline(regions[candidates])):
        return []
    cure = " Try --kind ink, whose lines may swell." if kind == "art" else ""
    return [
        f"{left / max(whole, left):.0%} of the lines stay filled, since their width varies.{cure}"
    ]


def _fit_strokes(
    art: Artwork,
    regions: Geometries,
    readings: dict[int, Reading],
    model: LineModel,
    tolerance: float,
) -> tuple[list[StrokeSet], dict[int, Geometries]]:
    """The lines that are kept, widest first; and the solids of each region that has any line."""
    if not readings:
        return [], {}
    numbers, found = np.array(list(readings)), list(readings.values())
    owners = numbers.repeat([len(reading.lines) for reading in found])
    samples = [reading.outline.points[:: round(model.spacing)] for reading in found]
    targets = Targets(
        np.concatenate(samples),
        numbers.repeat([len(points) for points in samples]),
        owners,
        np.concatenate([reading.centers for reading in found]),
    )
    lines = [line for reading in found for line in reading.lines]
    curves, radii = fit_lines(lines, targets, art.size, model, tolerance)
    paths, labels = curves.paths(), art.labels[owners]
    flat = paths.lines(model.noise / 10)
    for label in np.unique(labels):
        own = labels == label
        radii[own] = _snap_radii(radii[own], shapely.length(flat[own]), model)

    is_kept, solids = np.zeros(len(lines), bool), {}

    def judge(k: int) -> None:
        own = owners == k
        if verdict := judge_lines(regions[k], readings[k], flat[own], radii[own], model):
            is_kept[own], solids[k] = verdict

    map_in_parallel(judge, list(readings))
    strokes = []
    for radius, label in np.unique(np.column_stack([radii, labels])[is_kept], axis=0)[::-1]:
        chosen = np.flatnonzero(is_kept & (radii == radius) & (labels == label))
        strokes.append(StrokeSet(int(label), 2 * float(radius), paths.take(chosen)))
    return strokes, dict(sorted(solids.items()))


def _read_regions(art: Artwork, regions: Geometries, model: LineModel) -> dict[int, Reading]:
    """The regions that seem to hold lines. Long lines show which pens the short ones may have."""
    widest = _WIDEST_RADIUS * max(art.size.real, art.size.imag)
    numbers = _list_candidates(art, regions).tolist()
    sampled = map_in_parallel(sample_outline, list(regions[numbers]))
    outlines = dict(zip(numbers, sampled, strict=True))
    pens = {k: find_pens(outline, model, widest, np.zeros(0)) for k, outline in outlines.items()}
    known = {
        label: np.concatenate([pens[k] for k in outlines if art.labels[k] == label])
        for label in set(art.labels[list(outlines)].tolist())
    }

    def read(k: int) -> Reading | None:
        outline = outlines[k]
        own = pens[k] if len(pens[k]) else find_pens(outline, model, widest, known[art.labels[k]])
        return read_lines(outline, own, model) if len(own) else None

    readings = zip(numbers, map_in_parallel(read, numbers), strict=True)
    return {k: reading for k, reading in readings if reading}


def _list_candidates(art: Artwork, regions: Geometries) -> Ints:
    """Regions of one opaque color that are not round. Gaps in the background are no lines."""
    areas = shapely.area(regions)
    is_able = (art.palette[art.labels, 3] == 255) & ~np.isin(art.labels, list(art.paints))
    is_able &= shapely.length(regions) ** 2 > _ROUNDEST_LINE * 4 * np.pi * areas
    is_able &= (shapely.get_type_id(regions) == shapely.GeometryType.POLYGON) & (areas > 0)
    is_background = art.labels == find_background_label(art)
    if art.paper is not None or areas[is_background].sum() > _LEAST_BACKGROUND * areas.sum():
        is_able &= ~is_background
    return np.flatnonzero(is_able)


def _snap_radii(radii: Floats, lengths: Floats, model: LineModel) -> Floats:
    """The radius with the most line near it takes all that line, and so on with the rest."""
    radii, left = radii.copy(), np.argsort(radii)
    while len(left):
        own, summed = radii[left], np.append(0, np.cumsum(lengths[left]))
        reach = np.maximum(model.snap * model.margin(own), model.noise)
        low, high = (np.searchsorted(own, own + side * reach) for side in (-1, 1))
        best = (summed[high] - summed[low]).argmax()
        taken = left[low[best] : high[best]]
        radii[taken] = np.average(radii[taken], weights=lengths[taken] + model.noise)
        left = np.delete(left, np.s_[low[best] : high[best]])
    return radii
