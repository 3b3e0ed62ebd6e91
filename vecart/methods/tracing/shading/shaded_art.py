"""Art with gradients: unmix it against its fills, and trace it as if each were a flat color."""

import numpy as np

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.base.progress import report_progress
from vecart.methods.outlines.color_layers import Artwork
from vecart.methods.tracing.art_reading import Reading, lay_out_regions, map_regions
from vecart.methods.tracing.channels import choose_paints
from vecart.methods.tracing.cleaning import Cleaned, skip_flattening
from vecart.methods.tracing.shading.calm_zones import measure_bends
from vecart.methods.tracing.shading.fill_merging import merge_fills
from vecart.methods.tracing.shading.fill_palette import add_stray_colors, complete_palette
from vecart.methods.tracing.shading.fills import Fill
from vecart.methods.tracing.shading.local_unmixing import unmix_fills
from vecart.methods.tracing.shading.recognition import Shading, in_color
from vecart.methods.tracing.shading.zones import spread_over
from vecart.methods.tracing.tracing_options import Tracing
from vecart.methods.tracing.unmixing import UNSURE, Mix
from vecart.raster.filters import dilate

# Color range. Chosen: a fill is fitted to about a level, which unmixing must take for noise.
_MISFIT = 1 / 255
# Chosen: the second round of each finds what the first one uncovered, and a third finds little.
_STRAY_ROUNDS, _MERGING_ROUNDS = 2, 2
# Color range. Chosen: a stand-in this far from all other colors has borders that are easily read.
_STAND_IN_GAP = 0.25
# Chosen: enough pixels for the mean colors of all fills.
_MEAN_SAMPLES = 50_000


def trace_shaded(shading: Shading, cleaned: Cleaned, how: Tracing) -> Artwork:
    image = in_color(cleaned.image)
    fills, sure, mix = _read_fills(image, shading, cleaned)
    places = _sample_places(sure, len(fills))
    means = np.array([fill.colors_at(at).mean(0) for fill, at in zip(fills, places, strict=True)])

    stand_ins = _choose_stand_ins(means[:, : len(image)], fills)
    flat = mix.image(stand_ins)
    reading = Reading(flat, skip_flattening(flat), mix, stand_ins, 1.0, cleaned.noise, 0.0)
    regions = lay_out_regions(reading)
    plan = map_regions(regions, reading, how, dilate(measure_bends(image)))

    _, rgba = choose_paints(means, np.ones(len(means)), Tracing(gradients=True))
    coats = {k: fill.paints(places[k]) for k, fill in enumerate(fills) if not fill.is_flat}
    for k in coats:
        rgba[k, 3] = 255 if fills[k].is_opaque else np.clip(rgba[k, 3], 1, 254)
    return Artwork(plan, regions.labels, rgba, complex(*sure.shape[::-1]), flat=True, coats=coats)


def _read_fills(image: Pixels, shading: Shading, cleaned: Cleaned) -> tuple[list[Fill], Bytes, Mix]:
    """All fills, the pixels that are plainly one of them, and each pixel's blend."""
    report_progress("finding colors")
    fills, sure = complete_palette(shading, cleaned)

    def unmix() -> Mix:
        return unmix_fills(image, fills, sure, cleaned.noise + _MISFIT, cleaned.chroma)

    mix = unmix()
    for _ in range(_STRAY_ROUNDS):
        if not add_stray_colors(fills, sure, mix, shading, cleaned):
            break
        mix = unmix()
    for _ in range(_MERGING_ROUNDS):
        before = fills
        fills, sure = merge_fills(fills, sure, mix, shading)
        mix = unmix()
        if len(fills) == len(before):
            break
    return fills, sure, mix


def _sample_places(sure: Bytes, count: int) -> list[Floats]:
    """Some points of each label. One that the samples miss gets all of its own."""
    index = spread_over(np.flatnonzero(sure != UNSURE), _MEAN_SAMPLES)
    places = []
    for label in range(count):
        own = index[sure.flat[index] == label]
        own = own if len(own) else np.flatnonzero(sure == label)
        places.append(np.column_stack(np.divmod(own, sure.shape[1])[::-1]) + 0.5)
    return places


def _choose_stand_ins(means: Floats, fills: list[Fill]) -> Floats:
    """The mean colors. A gradient's is moved off the others: two alike can meet at an edge."""
    stand_ins = means.copy()
    steps = _STAND_IN_GAP * (np.indices((3, 3, 3)).reshape(3, -1).T - 1)
    for k in (k for k, fill in enumerate(fills) if not fill.is_flat):
        trials = np.tile(means[k], (len(steps), 1))
        trials[:, :3] = np.clip(trials[:, :3] + steps, 0, 1)
        gaps = np.linalg.norm(trials[:, None] - np.delete(stand_ins, k, 0), axis=2)
        merits = gaps.min(1, initial=_STAND_IN_GAP) - 0.1 * np.abs(steps).sum(1)
        stand_ins[k] = trials[merits.argmax()]
    return stand_ins
