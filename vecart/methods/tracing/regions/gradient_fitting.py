"""Fit the gradients of art as their artist drew them: with free stops, and one over another.

Growing knows only even stops and one layer, and so cuts such a shape in parts. Regions that meet
without an edge are joined again where one fill costs less than theirs together.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bools, Ints, Labels, Pixels
from vecart.base.graphs import label_connected
from vecart.base.progress import report_progress
from vecart.methods.tracing.channels import LEVEL
from vecart.methods.tracing.fills.layered_fills import fit_layers, measure_cost
from vecart.methods.tracing.fills.model import Fill
from vecart.methods.tracing.fills.refinement import ColorSamples, Fit
from vecart.methods.tracing.regions.members import centers_of, sample_members
from vecart.methods.tracing.regions.merging import find_contacts, sum_by_pair

# Chosen: the pixels that a fill is fitted to, about ten for each unknown; and the fewest.
_SAMPLES, _FEWEST = 700, 20
# Chosen, to bound the time: the most gradients that are fitted again, and the most joins tried.
_MOST_FITS, _MOST_TRIALS = 100, 60
# Squared levels. Measured: what rounding leaves, in a renderer and again in its file.
_ROUNDING_ERROR = 0.55
# The rest are tuned against the gradient benchmark.
# The share of the noise that is left in calm pixels, and the least tolerance that fills can follow.
_CALM_NOISE, _LEAST_TOLERANCE = 0.5, 0.6
# Multiples of the error that is enough: the price of a region, in a picture of 256 x 256.
_REGION_PRICE = 1200
# A power of a part's area, in its share of a union's samples.
_SHARE_POWER = 0.7


class _Part(NamedTuple):
    """`pixels` are the flat indices of its samples, which stand for `area` pixels."""

    pixels: Ints
    area: int
    fit: Fit


class GradientFitter(NamedTuple):
    """Fits to the pixels of `image` that are `usable`."""

    image: Pixels
    usable: Bools
    noise: float
    tolerance: float

    @property
    def enough(self) -> float:
        """The squared error, in levels, that a true fill leaves."""
        least = _ROUNDING_ERROR + (_CALM_NOISE * self.noise / LEVEL) ** 2
        return least * max(self.tolerance, _LEAST_TOLERANCE)

    @property
    def may_add_layers(self) -> bool:
        """Under noise, layers would follow the noise."""
        return not self.noise

    def refine(self, regions: Labels, gradients: Mapping[int, Fill]) -> dict[int, Fill]:
        parts = self._fit_parts(regions, gradients, set())
        return {**gradients, **{k: part.fit.fill for k, part in parts.items()}}

    def join(
        self, regions: Labels, gradients: Mapping[int, Fill], is_calm: Bools
    ) -> tuple[Labels, Ints, dict[int, Fill]]:
        """The regions, numbered anew; their old numbers; and their gradients."""
        count, (here, there) = int(regions.max()) + 1, find_contacts(regions)
        sides = regions.ravel()[here], regions.ravel()[there]
        votes = (is_calm.ravel()[here] & is_calm.ravel()[there]).astype(float) - 0.5
        first, second, calmness = sum_by_pair(*sides, votes, count)
        order = np.argsort(-calmness, kind="stable")[: np.count_nonzero(calmness > 0)]
        first, second = first[order], second[order]
        parts = self._fit_parts(regions, gradients, {*first.tolist(), *second.tolist()})
        zones = label_connected(count, first, second)
        # A highlight is cut out of several parts, so a whole zone is tried before its pairs.
        groups = [np.flatnonzero(zones == zone) for zone in np.flatnonzero(np.bincount(zones) > 2)]
        merged_into, trials = np.arange(count), 0
        for group in [*groups, *np.column_stack([first, second])]:
            members = [k for k in np.unique(merged_into[group]).tolist() if k in parts]
            if len(members) < 2 or trials == _MOST_TRIALS:
                continue
            trials += 1
            if whole := self._try_union([parts[k] for k in members]):
                merged_into[np.isin(merged_into, group if len(group) > 2 else members)] = members[0]
                parts[members[0]] = whole
        kept, numbers = np.unique(merged_into, return_inverse=True)
        fills = {**gradients, **{k: part.fit.fill for k, part in parts.items()}}
        joined = {n: fills[k] for n, k in enumerate(kept.tolist()) if k in fills}
        return (
            numbers.astype(np.int32)[regions],
            kept,
            {n: x for n, x in joined.items() if not x.is_flat},
        )

    def _fit_parts(
        self, regions: Labels, gradients: Mapping[int, Fill], others: set[int]
    ) -> dict[int, _Part]:
        """For the largest regions that have gradients, and for these others, which are flat."""
        count, parts = max(int(regions.max()), *gradients) + 1, dict[int, _Part]()
        members = sample_members(np.where(self.usable, regions, -1), count, _SAMPLES)
        wanted = sorted({*gradients, *others}, key=lambda k: -members.areas[k])
        for region in (k for k in wanted if members.areas[k]):
            index, area = members.of(region), int(members.areas[region])
            samples = self._sample(index)
            fill = gradients.get(region) or Fill.of_color(samples.colors.mean(0))
            fit = Fit(fill, float(samples.errors(fill).mean()))
            if not fill.is_flat and area >= _FEWEST and len(parts) < _MOST_FITS:
                report_progress("fitting gradients")
                fit = fit_layers(fill, samples, area, self.enough, self.may_add_layers)
            parts[region] = _Part(index, area, fit)
        return parts

    def _try_union(self, parts: list[_Part]) -> _Part | None:
        area, largest = sum(part.area for part in parts), max(parts, key=lambda part: part.area)
        is_clear = [part.fit.fill.is_flat and part.fit.fill.rows[1, 4] == 0 for part in parts]
        # A glow that took in the clear ground would be a shape as large as the page.
        if any(is_clear) or (
            not self.may_add_layers and all(part.fit.fill.is_flat for part in parts)
        ):
            return None
        report_progress("fitting gradients")
        # A small part has more than its share of the samples, or it could be lost unnoticed.
        shares = np.array([part.area for part in parts]) ** _SHARE_POWER
        counts = np.ceil(min(_SAMPLES, area) * shares / shares.sum()).astype(np.int64)
        picks = [
            x.pixels[np.arange(n) * len(x.pixels) // n] for x, n in zip(parts, counts, strict=True)
        ]
        index = np.concatenate(picks)
        error = np.average([part.fit.error for part in parts], weights=counts)
        prices = sum(
            x.area * (measure_cost(x.fit, x.area, self.enough) - x.fit.error) for x in parts
        )
        saved = _REGION_PRICE * self.enough * max(1, self.usable.size / 256**2) ** 0.5
        allowed = float(error + (prices + (len(parts) - 1) * saved) / area)
        fit = fit_layers(
            largest.fit.fill, self._sample(index), area, self.enough, self.may_add_layers
        )
        return _Part(index, area, fit) if measure_cost(fit, area, self.enough) < allowed else None

    def _sample(self, index: Ints) -> ColorSamples:
        colors = self.image.reshape(-1, 4)[index].astype(np.float64)
        return ColorSamples(centers_of(index, self.image.shape[1]), colors)
