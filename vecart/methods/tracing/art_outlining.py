"""From art that has been read as blends of fills to its regions, outlines and paints."""

import numpy as np

from vecart.base.arrays import Bytes, Floats, Ints, Pixels, frame_of
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.planar_map import PlanarMap
from vecart.methods.outlines.region_outlines import map_of_coverage
from vecart.methods.tracing.art_reading import Reading
from vecart.methods.tracing.channels import choose_paints, to_rows
from vecart.methods.tracing.cleaning import Cleaned
from vecart.methods.tracing.fills.model import Palette
from vecart.methods.tracing.flattening_tiles import SUBPIXELS
from vecart.methods.tracing.hairlines import fade_hairlines
from vecart.methods.tracing.regions.bands import cut_into_bands
from vecart.methods.tracing.regions.blends import measure_bends
from vecart.methods.tracing.regions.members import centers_of, sample_members
from vecart.methods.tracing.regions.unmixing import Mix
from vecart.methods.tracing.subpixel_labels import label_subpixels
from vecart.methods.tracing.tracing_options import Tracing
from vecart.model.paint import Paint
from vecart.raster.color_spaces import scale_palette_chroma
from vecart.raster.connected_regions import Regions, find_regions
from vecart.raster.filters import dilate

# These are tuned against the trace benchmark.
# Pixels, for a picture 256 across. It grows with the root of the size.
_TOLERANCE = 0.042
# Square pixels at full contrast, and how many times that grows for each unit of noise.
_SPECK_AREA, _SPECK_PER_NOISE = 1.2, 40
# The share of that area which a dot needs, alone on one color. Junctions breed most false specks.
_ISLAND_SHARE = 0.25
# Pixels of wobble at full contrast, for each unit of noise.
_WOBBLE_PER_NOISE = 0.9
# Stairs are suspected with fewer runs of subpixels to a node than the first. They are ironed out,
# by up to the second in pixels, if that leaves under the third of the nodes.
_RUNS_PER_STAIR_NODE, _STAIR_JITTER, _UNSTAIRED_SHARE = 9, 0.25, 0.25
# Share of a pixel. Chosen by eye: what a noisy gradient misses by must not pass for a hairline.
_MISFIT = 0.3
# Color range. Chosen: a stand-in this far from all other colors has borders that are easily read.
_STAND_IN_GAP = 0.25
# Color range. Chosen by eye: a halo is within this of its ground, and a pale tint is not.
_MOST_LIKE_GROUND = 0.09
# Chosen: enough pixels of a gradient for its mean color.
_MEAN_SAMPLES = 500


def outline_art(reading: Reading, cleaned: Cleaned, how: Tracing) -> Artwork:
    mix, palette, labels = reading
    is_shaded, noise = bool(palette.gradients), cleaned.noise
    if is_shaded and not how.gradients:
        (mix, palette), labels = cut_into_bands(mix, palette, how), None
    # The flattened picture says which flat color a subpixel has, and nothing of a stand-in.
    fine, chroma = cleaned.fine[: 0 if is_shaded else None], cleaned.chroma if labels is None else 1
    colors, doubt = _choose_stand_ins(palette), _MISFIT if is_shaded and noise else noise

    def find(labels: Bytes | None) -> Regions:
        labels = label_subpixels(mix, fine, colors, doubt) if labels is None else labels
        return _find_color_regions(labels, scale_palette_chroma(colors, chroma), noise)

    regions = find(labels)
    may_add_colors = labels is None and not (how.colors or how.palette)
    if may_add_colors and (faded := fade_hairlines(regions, mix, colors, palette.is_flat)):
        palette = palette._replace(colors=np.vstack([palette.colors, faded[1][len(colors) :]]))
        mix, colors = faded
        regions = find(None)
    merged_into, rgba = _choose_colors(mix, palette, cleaned, how)
    if len(set(merged_into)) < len(merged_into):
        regions = find(merged_into.astype(np.uint8)[regions.painted()])

    # Borders are read from the picture as it would be in the colors that remain.
    shown = scale_palette_chroma(colors, chroma)[:, : len(cleaned.original)]
    plan = _map_regions(
        regions, mix.image(shown[merged_into]), shown, cleaned, is_shaded, how.tolerance
    )
    paints = _paint_gradients(regions, palette)
    for label in paints:
        rgba[label, 3] = 255 if palette.gradients[label].is_opaque else rgba[label, 3].clip(1, 254)
    size = complex(*cleaned.original.shape[:0:-1])
    precision = _choose_tolerance(cleaned, how.tolerance) + _WOBBLE_PER_NOISE * noise / 2
    return Artwork(plan, regions.labels, rgba, size, flat=True, paints=paints, precision=precision)


def _choose_colors(
    mix: Mix, palette: Palette, cleaned: Cleaned, how: Tracing
) -> tuple[Ints, Bytes]:
    """As `choose_paints`. Colors as near to the ground's as its own shading was are the ground,
    seen through a gap. A ground that is left out takes no art along for sharing an ink with it."""
    labels, numbers = mix.colors[..., 0], np.arange(len(palette.colors))
    areas = np.bincount(labels.ravel(), minlength=len(numbers)).astype(np.float64)
    ground = np.bincount(frame_of(labels)).argmax()
    gaps = np.abs(palette.colors - palette.colors[ground]).max(1)
    is_gap = gaps < min(cleaned.ground_range, _MOST_LIKE_GROUND)
    merged_into, rgba = choose_paints(palette.colors[np.where(is_gap, ground, numbers)], areas, how)
    if how.palette and how.drops_ground:
        is_shared = merged_into == merged_into[ground]
        is_art = is_shared & (gaps > _MOST_LIKE_GROUND) & (rgba[:, 3] > 0)
        merged_into[is_shared], merged_into[is_art] = ground, is_art.argmax()
    merged_into = np.where(palette.is_flat & palette.is_flat[merged_into], merged_into, numbers)
    return np.where(is_gap, merged_into[ground], merged_into), rgba


def _choose_tolerance(cleaned: Cleaned, scale: float) -> float:
    return float(scale * _TOLERANCE * max(1, max(cleaned.ranges.shape) / 256) ** 0.5)


def _map_regions(
    regions: Regions, image: Pixels, colors: Floats, cleaned: Cleaned, is_shaded: bool, scale: float
) -> PlanarMap:
    """`image` is the picture in these colors, and `scale` is the user's tolerance."""
    finest, wobble = scale * _TOLERANCE, _WOBBLE_PER_NOISE * cleaned.noise
    tolerance, contrasts = _choose_tolerance(cleaned, scale), None
    if is_shaded:
        bends = dilate(measure_bends(to_rows(cleaned.denoised)))
        contrasts = np.maximum(bends - cleaned.noise / 2, 0)

    def fit(jitter: float) -> PlanarMap:
        return map_of_coverage(
            regions, image, colors, tolerance, wobble, jitter, finest, contrasts, is_ruled=True
        )

    plan = fit(0.0)
    # An enlarged picture may keep the stairs of its pixels, which then take most of the nodes.
    if cleaned.blur and len(regions.starts) < _RUNS_PER_STAIR_NODE * len(plan.borders.points):
        smooth = fit(_STAIR_JITTER)
        if len(smooth.borders.points) < _UNSTAIRED_SHARE * len(plan.borders.points):
            return smooth
    return plan


def _paint_gradients(regions: Regions, palette: Palette) -> dict[int, list[Paint]]:
    if not palette.gradients:
        return {}
    members = sample_members(regions.painted().astype(np.int32), len(palette.colors), _MEAN_SAMPLES)
    return {
        label: fill.paints(centers_of(members.of(label), regions.shape[1]) / SUBPIXELS)
        for label, fill in palette.gradients.items()
        if members.areas[label]
    }


def _find_color_regions(labels: Bytes, colors: Floats, noise: float) -> Regions:
    """At 3x. A faint speck must be larger to be believed."""
    gaps = np.linalg.norm(colors[:, None] - colors, axis=2)
    speck = SUBPIXELS**2 * _SPECK_AREA * (1 + _SPECK_PER_NOISE * noise)
    return find_regions(labels, speck / np.clip(gaps, 0.3, 1), gaps, _ISLAND_SHARE)


def _choose_stand_ins(palette: Palette) -> Floats:
    """The mean colors. A gradient's is moved off the others: two alike can meet at an edge."""
    stand_ins = palette.colors.copy()
    steps = _STAND_IN_GAP * (np.indices((3, 3, 3)).reshape(3, -1).T - 1)
    for label in palette.gradients:
        trials = np.tile(stand_ins[label], (len(steps), 1))
        trials[:, :3] = np.clip(trials[:, :3] + steps, 0, 1)
        gaps = np.linalg.norm(trials[:, None] - np.delete(stand_ins, label, 0), axis=2)
        merits = gaps.min(1, initial=_STAND_IN_GAP) - 0.1 * np.abs(steps).sum(1)
        stand_ins[label] = trials[merits.argmax()]
    return stand_ins
