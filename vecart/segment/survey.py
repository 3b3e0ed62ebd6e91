"""What state a picture of flat art is in: how noisy it is, and how soft its edges are."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vecart.arrays import Pixels
from vecart.segment.raster import luma

_STRONG_EDGE = 0.15
_EDGE_REACH = 6


def spread(values: NDArray[Any], radius: int = 1, pick: np.ufunc = np.maximum) -> NDArray[Any]:
    """The greatest value within `radius` pixels, on the last two axes."""
    for _ in range(radius):
        for _ in range(2):
            source, values = values, values.copy(order="K")
            pick(values[..., 1:], source[..., :-1], out=values[..., 1:])
            pick(values[..., :-1], source[..., 1:], out=values[..., :-1])
            values = values.swapaxes(-1, -2)
    return values


def local_range(image: Pixels) -> Pixels:
    """The largest change of any channel within each pixel's 3 x 3 neighbourhood."""
    result = np.zeros(image.shape[1:], np.float32)
    for plane in image:
        np.maximum(result, spread(plane) - spread(plane, pick=np.minimum), out=result)
    return result


def noise_level(ranges: Pixels) -> float:
    """The typical local range just off the edges, where JPEG rings. It is 0 for clean art."""
    near = spread(ranges > _STRONG_EDGE)
    beside = spread(near, 2) & ~near
    quiet = ranges[beside] if beside.sum() > 50 else ranges[~near]
    return float(np.median(quiet)) if quiet.size else 0.0


def has_soft_chroma(image: Pixels) -> bool:
    """Whether colour is blurred more than brightness, as JPEG leaves it."""
    if len(image) < 3:
        return False
    image = image[:3, :: 1 + image.shape[1] // 256]
    return edge_width(image - luma(image), 1) > 1.25 * edge_width(luma(image), 1)


def edge_width(image: Pixels, directions: int = 2) -> float:
    """The median height of an edge over its steepest step: 1 if aliased, about 1.3 if crisp."""
    widths = []
    for planes in (image, image.swapaxes(1, 2))[:directions]:
        lines = planes[:, :: 1 + planes.shape[1] // 256]
        steps = np.abs(np.diff(lines, axis=2)).max(0)
        if steps.shape[1] <= 2 * _EDGE_REACH:
            continue
        windows = np.lib.stride_tricks.sliding_window_view(steps, 2 * _EDGE_REACH + 1, axis=1)
        peaks = windows[..., _EDGE_REACH]
        around = windows[peaks > 0.04]
        around = around[around.argmax(1) == _EDGE_REACH]
        # Only the unbroken slope on each side belongs to the edge.
        sides = around[:, _EDGE_REACH:], around[:, _EDGE_REACH::-1]
        height = sum(np.minimum.accumulate(side, 1).sum(1) for side in sides) - sides[0][:, 0]
        widths.append((height / sides[0][:, 0])[height > 2 * _STRONG_EDGE])
    found = np.concatenate([np.zeros(0), *widths])
    return float(np.percentile(found, 40)) if found.size else 1.0
