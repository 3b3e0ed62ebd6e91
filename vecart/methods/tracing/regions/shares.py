"""Each pixel's blend of fills, where regions that were grown at a larger size say which they are.

With r the pixel less the blend that the regions give it, the changes d_k to the shares, which sum
to 0, minimize |r - sum_k d_k c_k|^2 + doubt^2 sum_k d_k^2 / 2. So a strong edge is placed by the
picture, and a faint one by its regions.
"""

import numpy as np

from vecart.base.arrays import Bytes, Bytes2D, Floats, Ints, Pixels, Pixels3D
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.methods.tracing.regions.unmixing import Mix, store_blend

# Color distance. Tuned by eye on generated logos: the doubt; and its square for each of squared
# contrast, where three colors meet and so many blends look alike.
_DOUBT, _JUNCTION_DOUBT = 0.03, 0.02
# Chosen: in choosing a pixel's fills, a place inside it counts this many times one beside it.
_INSIDE = 3


def measure_shares(colors: Pixels, labels: Bytes, painted: Pixels) -> Mix:
    """`labels`, and their colors in `painted`, are a whole number of times larger than `colors`."""
    mix = Mix.empty(colors.shape[:2])
    in_parallel(len(colors), 16, _share_rows, colors, labels, painted, mix)
    return mix


@kernel
def _share_rows(
    start: int, stop: int, colors: Pixels3D, labels: Bytes2D, painted: Pixels3D, mix: Mix
) -> None:
    room = (len(labels) // len(colors) + 2) ** 2
    names, sums, top = zeros(room, np.int64), zeros((room, 6)), zeros(3, np.int64)
    for y in range(start, stop):
        for x in range(colors.shape[1]):
            _find_main_fills(labels, painted, (x, y), len(labels) // len(colors), names, sums, top)
            a, b, d = top[0], top[1], top[2]
            s, t = sums[b, 5] * (b != a), sums[d, 5] * (d != a)
            uu = uv = vv = ur = vr = 0.0
            for c in range(4):
                u, v = sums[b, c] - sums[a, c], sums[d, c] - sums[a, c]
                r = colors[y, x, c] - sums[a, c] - s * u - t * v
                uu, uv, vv, ur, vr = uu + u * u, uv + u * v, vv + v * v, ur + u * r, vr + v * r
            doubt = _DOUBT**2 + _JUNCTION_DOUBT * max(uu, vv) * (d != a)
            uu, uv, vv = uu + doubt, uv + doubt / 2 * (d != a), vv + doubt
            s = min(max(s + (ur * vv - vr * uv) / (uu * vv - uv * uv), 0.0), 1.0)
            t = min(max(t + (vr * uu - ur * uv) / (uu * vv - uv * uv), 0.0), 1 - s)
            store_blend(mix, (x, y), (names[a], names[b], names[d]), s, t)


@helper
def _find_main_fills(
    labels: Bytes,
    painted: Pixels,
    place: tuple[int, int],
    zoom: int,
    names: Ints,
    sums: Floats,
    top: Ints,
) -> None:
    """Set `top` to the rows of the three labels most seen in and around a pixel.

    A row of `sums` has a mean color, a count, and a share of the pixel.
    """
    (x, y), count = place, 0
    for row in range(max(zoom * y - 1, 0), min(zoom * y + zoom + 1, len(labels))):
        for column in range(max(zoom * x - 1, 0), min(zoom * x + zoom + 1, labels.shape[1])):
            k = 0
            while k < count and names[k] != labels[row, column]:
                k += 1
            if k == count:
                names[k], count = labels[row, column], count + 1
                for c in range(6):
                    sums[k, c] = 0
            sums[k, 4] += 1
            sums[k, 5] += (row // zoom == y and column // zoom == x) / zoom**2
            for c in range(4):
                sums[k, c] += (painted[row, column, c] - sums[k, c]) / sums[k, 4]
    for slot in range(3):
        top[slot], most = top[0], 0.0
        for k in range(count):
            seen = sums[k, 4] + (_INSIDE - 1) * zoom**2 * sums[k, 5]
            if sums[k, 4] and seen > most:
                top[slot], most = k, seen
        sums[top[slot], 4] = 0
