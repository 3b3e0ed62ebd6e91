"""The kind `art`: recover flat colors, and the borders between them, from anti-aliased pixels."""

from functools import cache, partial

import numpy as np

from vecart.base.arrays import Pixels
from vecart.base.progress import report_progress
from vecart.methods.outlines.color_layers import Artwork
from vecart.methods.tracing.aliased_art import trace_aliased
from vecart.methods.tracing.art_reading import Reading, lay_out_regions, outline_regions
from vecart.methods.tracing.cleaning import Cleaned, clean_up, reduce_to_working_size
from vecart.methods.tracing.continuous_tone import posterize
from vecart.methods.tracing.flatness import measure_error, measure_unexplained
from vecart.methods.tracing.hairlines import fade_hairlines
from vecart.methods.tracing.line_colors import add_line_colors
from vecart.methods.tracing.palette import find_palette
from vecart.methods.tracing.restoration.colored_fringes import remove_colored_fringes
from vecart.methods.tracing.restoration.restore import restore_art
from vecart.methods.tracing.shading.recognition import find_shading
from vecart.methods.tracing.shading.shaded_art import trace_shaded
from vecart.methods.tracing.tracing_options import Tracing
from vecart.methods.tracing.true_colors import refine_colors
from vecart.methods.tracing.unmixing import unmix
from vecart.raster.color_spaces import scale_palette_chroma
from vecart.raster.pixel_grid import undo_enlargement

# Shares of the subject that flat colors leave unexplained. Measured: the sample photographs leave
# over a third, and damaged art about a twentieth. Between the two limits, a poster is tried too.
_SURELY_FLAT, _SURELY_CONTINUOUS = 0.06, 0.25
# No unit. Chosen: a poster must be this much nearer, since it rings every edge with mid-tones.
_POSTER_MARGIN = 1.4


def trace_art(original: Pixels, how: Tracing, insist: bool) -> Artwork | None:
    """From planes as `planes_of` makes them. None if a poster would show the picture better."""
    image, noise_left = restore_art(undo_enlargement(original), how.effort)
    art = _trace_restored(image, noise_left, how, insist)
    return art and art._replace(restored=image)


def _trace_restored(image: Pixels, noise_left: float, how: Tracing, insist: bool) -> Artwork | None:
    if aliased := trace_aliased(image, how):
        return aliased
    image = remove_colored_fringes(image)
    working, ranges, noise = reduce_to_working_size(image)
    noises, clean = (noise, noise_left), cache(partial(clean_up, working, ranges, how=how))
    if how.gradients and (shading := find_shading(working, ranges, noises, clean, how.tolerance)):
        cleaned = clean(shading.noise) if shading.noise else clean(0.0, needs_fine=False)
        return trace_shaded(shading, cleaned, how)
    reading = _read_colors(working, clean(max(noises)), insist)
    if reading is None:
        return None
    regions = lay_out_regions(reading)
    may_add_colors = not (how.colors or how.palette)
    if may_add_colors and (faded := fade_hairlines(regions, reading.mix, reading.colors)):
        reading = reading._replace(mix=faded[0], colors=faded[1])
        regions = lay_out_regions(reading)
    if not insist and reading.unexplained > _SURELY_FLAT:
        poster = posterize(image, how._replace(colors=None, palette=None))
        as_art = measure_error(image, regions.painted(), reading.colors)
        if measure_error(image, poster.labels, poster.palette) * _POSTER_MARGIN < as_art:
            return None

    art = outline_regions(regions, reading, how)
    if reading.unexplained > _SURELY_CONTINUOUS:
        return art._replace(
            notes=("Flat colors fit this picture badly. Try the kind photo or ink.",)
        )
    return art


def _read_colors(original: Pixels, cleaned: Cleaned, insist: bool) -> Reading | None:
    """Find the palette and unmix. None for a picture that is plainly continuous."""
    report_progress("finding colors")
    deblurred, fine, image, denoised, chroma, noise, ringing = cleaned
    palette, sure = find_palette(image, denoised, noise, ringing)
    mix = unmix(image, palette, sure, noise)
    # Line colors take long to find in a photograph, and could explain only what lies on edges.
    unexplained = measure_unexplained(image, mix, palette, noise)
    if not insist and unexplained.off_edges > _SURELY_CONTINUOUS:
        return None
    wider, mix = add_line_colors(image, palette, sure, mix, noise, ringing)
    if wider is not palette:
        unexplained = measure_unexplained(image, mix, wider, noise)
    if not insist and unexplained.in_all > _SURELY_CONTINUOUS:
        return None

    colors = np.clip(scale_palette_chroma(wider, 1 / chroma), 0, 1)
    if noise:
        colors, mix = refine_colors(original, deblurred, mix, colors, noise)
    return Reading(image, fine, mix, colors, chroma, noise, unexplained.in_all)
