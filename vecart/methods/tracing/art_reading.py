"""Read art as regions with a few fills, and each pixel as a blend of those."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.base.progress import report_progress
from vecart.methods.tracing.channels import LEVEL, to_rows
from vecart.methods.tracing.cleaning import Cleaned
from vecart.methods.tracing.fills.model import Fill, Palette
from vecart.methods.tracing.fills.prices import COUNT_POWER, TOLERANCE_POWER, Prices
from vecart.methods.tracing.fills.search import COUNT, STOPS, to_fill
from vecart.methods.tracing.flattening_tiles import SUBPIXELS
from vecart.methods.tracing.regions import blends
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.gradient_fitting import GradientFitter
from vecart.methods.tracing.regions.growing import Grown, grow_regions, merge_flat_colors
from vecart.methods.tracing.regions.members import sample_members, take_medians
from vecart.methods.tracing.regions.relaxation import split_by_color
from vecart.methods.tracing.regions.shares import measure_shares
from vecart.methods.tracing.regions.sharing import share_fills
from vecart.methods.tracing.regions.survey import (
    find_interiors,
    survey_at_face_value,
    survey_regions,
)
from vecart.methods.tracing.regions.unmixing import UNSURE, Evidence, Mix, unmix
from vecart.methods.tracing.tracing_options import Tracing
from vecart.methods.tracing.true_colors import refine_colors
from vecart.raster.color_spaces import decode_srgb, scale_chroma, scale_palette_chroma
from vecart.raster.filters import dilate, gaussian_blur
from vecart.raster.resampling import resize_crisply


class _Pricing(NamedTuple):
    """A pixel's error has the deviation of a level, `per_noise` of the noise, and `per_spread` of
    the edge and the ringing there. A region costs `region` squared deviations, as do `border`
    pixels of border, and a color costs `color` regions. Under noise, a color distance of `wander`
    is not worth drawing."""

    per_noise: float
    per_spread: float
    region: float
    border: float
    color: float
    wander: float


# Tuned: the first against the trace benchmark, and the second by eye on generated logos.
_EXACT = _Pricing(0.3, 0.3, 100, 20, 2.0, 5 * LEVEL)
_PAINTED = _Pricing(2.0, 0.1, 100, 10, 0.1, 3 * LEVEL)
# Tuned by eye likewise: the usual count of regions in painted art.
_USUAL_REGIONS = 380
# No unit. Tuned by eye: how much a hue counts in painted art. At more, JPEG's fringes are drawn.
_PAINTED_CHROMA = 1.3
# Pixels. Chosen, to bound the time: painted art is enlarged to no more.
_MOST_PAINTED_PIXELS = 1_600_000
# Tuned against the trace benchmark. Color range, and multiples of the noise: a pure pixel's spread.
_PURE_SPREAD, _PURE_SPREAD_PER_NOISE = 1.5 * LEVEL, 0.7
# Color distance. Chosen: the steps that rounding leaves in a gentle slope are not worth drawing.
_ROUNDING = 1.3 * LEVEL
# Pixels. Tuned likewise: in a smaller region with no inside, a slope is only its anti-aliasing.
_LEAST_GRADIENT = 40


class Reading(NamedTuple):
    """`labels` are those of the subpixels, if the regions were grown at that size."""

    mix: Mix
    palette: Palette
    labels: Bytes | None = None


def read_exactly(cleaned: Cleaned, how: Tracing) -> Reading:
    """For art whose every edge is a blend of the fills beside it. Those blends make no regions."""
    report_progress("finding regions")
    noise, chroma = cleaned.noise, cleaned.chroma
    soft = to_rows(scale_chroma(cleaned.deblurred, chroma))
    smooth = to_rows(scale_chroma(cleaned.denoised, chroma)) if noise else soft
    spreads = blends.measure_spreads(smooth)
    is_calm = blends.find_calm(smooth, spreads, noise)
    # A gentle slope is stored as flat runs, and shows only in the faint steps between them.
    is_step = (cleaned.ranges > 0) & (dilate(cleaned.ranges) < blends.ROUNDING_BEND)
    is_plain = not noise and np.count_nonzero(is_step | (is_calm & (spreads > 0))) < _LEAST_GRADIENT
    spreads *= ~is_calm
    limit = _PURE_SPREAD + _PURE_SPREAD_PER_NOISE * noise
    weights = _weigh(spreads, cleaned, _EXACT)
    canvas = _make_canvas(blends.snap_blends(smooth, spreads, limit), soft, weights, 1, chroma)
    prices = _set_prices(canvas, cleaned, _EXACT, how.tolerance)
    if is_plain:
        regions = merge_flat_colors(canvas, split_by_color(canvas.colors), prices)
        members = sample_members(regions, int(regions.max()) + 1, _LEAST_GRADIENT)
        colors = take_medians(canvas.colors.reshape(-1, 4)[members.pixels], members.offsets)
        gradients: dict[int, Fill] = {}
    else:
        grown = grow_regions(canvas, split_by_color(canvas.colors), prices, how.effort)
        regions, (colors, gradients) = grown.regions, _list_fills(canvas, grown)

    is_pure = spreads <= limit
    true = to_rows(cleaned.deblurred) if chroma < 1 else soft
    usable = is_pure & find_interiors(regions) if noise else is_calm
    fitter = GradientFitter(true, usable, noise, how.tolerance)
    if gradients:
        regions, merged_into, gradients = fitter.join(regions, gradients, is_calm)
        colors = colors[merged_into]
    inner, painted = find_interiors(regions), canvas.paint(regions, colors, gradients)
    cores = inner & dilate(is_pure, 1, np.minimum)
    survey = survey_regions(canvas, regions, painted, cores, noise, _deviation(cleaned, _EXACT))
    may_slope = survey.is_solid | (survey.areas >= _LEAST_GRADIENT)
    gradients = {region: fill for region, fill in gradients.items() if may_slope[region]}
    choices, palette = share_fills(canvas, regions, survey, gradients, _EXACT.color * prices.region)

    report_progress("finding colors")
    labels, uses = choices[regions], np.bincount(choices[survey.is_solid], minlength=UNSURE)
    is_pure &= survey.is_solid[regions]
    if shared := {label: fill for label, fill in palette.gradients.items() if uses[label] > 1}:
        refined = fitter.refine(np.where(is_pure, labels, np.int32(-1)), shared)
        palette = palette._replace(gradients={**palette.gradients, **refined})
    colors = palette.colors @ canvas.scaling
    painted, flat = canvas.paint(labels, colors, palette.gradients), np.flatnonzero(palette.is_flat)
    if cleaned.is_in_linear_light:
        soft, painted = (decode_srgb(x.astype(float)).astype(np.float32) for x in (soft, painted))
        colors = decode_srgb(colors)
    mix = unmix(
        soft, Evidence(labels, painted, is_pure, is_pure & inner, flat, colors[flat]), noise
    )
    return Reading(mix, refine_colors(cleaned, mix, palette) if noise else palette)


def read_as_painted(cleaned: Cleaned, how: Tracing) -> Reading:
    """For art whose lines and edges have colors of their own, as an image generator paints them.

    The picture is enlarged, so that its thinnest lines can be regions.
    """
    report_progress("finding regions")
    _, height, width = cleaned.original.shape
    room = how.effort.share_of(_MOST_PAINTED_PIXELS) / (width * height)
    zoom = int(np.clip(room**0.5, 1, SUBPIXELS))
    large = resize_crisply(cleaned.original, zoom * width, zoom * height)
    steep = blends.steepen_edges(large, max(zoom - 1, 1))
    weights = _weigh(blends.measure_spreads(to_rows(cleaned.denoised)), cleaned, _PAINTED)
    weights = gaussian_blur(weights.repeat(zoom, 0).repeat(zoom, 1), zoom / 2)
    steep, large, sharp = (
        to_rows(scale_chroma(planes, _PAINTED_CHROMA))
        for planes in (steep, large, cleaned.deblurred)
    )
    canvas = _make_canvas(steep, large, weights, zoom, _PAINTED_CHROMA)
    prices = _set_prices(canvas, cleaned, _PAINTED, how.tolerance)
    usual = _USUAL_REGIONS * how.tolerance**COUNT_POWER
    grown = grow_regions(canvas, split_by_color(canvas.colors), prices, how.effort, usual)
    regions, (colors, gradients) = grown.regions, _list_fills(canvas, grown)

    report_progress("finding colors")
    painted = canvas.paint(regions, colors, gradients)
    cores = dilate(find_interiors(regions), zoom + 1, np.minimum)
    survey = survey_at_face_value(canvas, regions, painted, cores, cleaned.noise)
    choices, palette = share_fills(
        canvas, regions, survey, gradients, _PAINTED.color * prices.region
    )
    labels = choices[regions]
    painted = canvas.paint(labels, palette.colors @ canvas.scaling, palette.gradients)
    return Reading(
        measure_shares(sharp, labels, painted), palette, labels if zoom == SUBPIXELS else None
    )


def _deviation(cleaned: Cleaned, pricing: _Pricing) -> float:
    return LEVEL + pricing.per_noise * cleaned.noise


def _weigh(spreads: Pixels, cleaned: Cleaned, pricing: _Pricing) -> Pixels:
    """The variance of a pixel far from edges, over each one's own."""
    ratio = np.float32(pricing.per_spread / _deviation(cleaned, pricing))
    weights: Pixels = 1 / (1 + ratio**2 * (spreads**2 + cleaned.ringing**2))
    return weights


def _make_canvas(colors: Pixels, soft: Pixels, weights: Pixels, zoom: int, chroma: float) -> Canvas:
    is_clear, scaling = colors[..., 3] < LEVEL / 2, scale_palette_chroma(np.eye(4), chroma)
    return Canvas(colors, soft, weights, is_clear.view(np.uint8), float(zoom), scaling)


def _set_prices(canvas: Canvas, cleaned: Cleaned, pricing: _Pricing, tolerance: float) -> Prices:
    """A region's price is given for 256 x 256 pixels, and grows with the root of the side."""
    price = pricing.region * _deviation(cleaned, pricing) ** 2 * tolerance**TOLERANCE_POWER
    size = max(cleaned.original[0].size / 256**2, 1) ** 0.25
    wander = pricing.wander if cleaned.noise else _ROUNDING
    return Prices(price * size * canvas.zoom**2, price * canvas.zoom / pricing.border, wander**2)


def _list_fills(canvas: Canvas, grown: Grown) -> tuple[Floats, dict[int, Fill]]:
    """The regions' flat colors, and the gradients of those that have one."""
    shaded = np.flatnonzero(grown.fills[:, COUNT] > 1).tolist()
    gradients = {k: to_fill(grown.fills[k], canvas.scaling, canvas.zoom) for k in shaded}
    return grown.fills[:, STOPS : STOPS + 4], gradients
