"""G. Guo, K. Hara, K. Inoue, N. Ono and K. Urahama, "NPR multi-level quantization by anisotropic
thresholding of the detail component" (in Japanese).

The picture d runs from 0 to 255. f is d under a Gaussian, and f' is f narrowed to the range from
delta to 255 - delta. A pixel is white where

    S(d - mu f') >= 0        (eq. 3; eq. 6 adds a second mu, for a third level)

S is the weighted mean of eq. 4, which smooths along the edges of d and not across them. Lengths
are in pixels of a picture of about `PAPER_PIXELS`.
"""

import numpy as np

from vecart.base.arrays import Floats, Pixels, Pixels3D
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.raster.filters import gaussian_blur

# Pixels. The paper states no size. Chosen: a common one for test pictures, at which its constants
# look right.
PAPER_PIXELS = 512 * 512
# Pixels. The paper's p: the window of eq. 4 is 2 p + 1 wide.
_RADIUS = 10
# Per squared Sobel response and squared pixel. The paper's alpha.
_ALPHA = 1e-4
# Gray levels. The paper's delta.
_DELTA = 15.0
# No unit. The paper's mu for two levels.
_TWO_LEVEL_MU = (0.95,)
# No unit. The paper gives no values for three levels, only 0 < mu_1 < mu_2 <= 1. Chosen: one on
# each side of its 0.95, so that flat areas step at grays 51 and 128.
_THREE_LEVEL_MU = (0.85, 1.0)
# The paper stops at three levels. Beyond, flat areas step at evenly spaced grays.
# Gray levels: the darkest step. Chosen: close to that of three levels.
_DARKEST_STEP = 45
# Gray levels: the lightest step is base + rise * levels. Chosen: it goes on up from three levels'.
_LIGHTEST_STEP_BASE, _LIGHTEST_STEP_RISE = 60, 25
# Gray levels: a limit on the lightest step. Chosen: highlights stay in one level.
_LIGHTEST_STEP_LIMIT = 215
# Pixels: the blur of f. The paper gives none. Chosen for its look: it sets the width of dark lines.
_BASE_SIGMA = 5.0
# Pixels: the blur of eq. 5's tensor. The paper gives none. Chosen for its look: more makes
# strokes straighter.
_TENSOR_SIGMA = 3.0
# The share of the second eigenvalue that a filter keeps. The paper keeps none (section 3.3).
# Chosen for `evf`: with none, a spot is smoothed as if it were a line, and pupils are smeared away.
_SECOND_EIGENVALUE = {"evf": 0.05, "evf-pure": 0.0}
# Per squared pixel: alpha of section 3.1, which gives no value. Chosen: a sigma of 4 pixels, which
# the window holds to 2.5 sigmas.
_BILATERAL_ALPHA = 1 / (2 * 4.0**2)
# Per squared gray level: beta of section 3.1, which gives no value. Chosen: a sigma of 20 levels,
# above grain and below a clear edge.
_BILATERAL_BETA = 1 / (2 * 20.0**2)
# No unit. Chosen: a larger exponent gives no weight to speak of, and the series fails beyond 32.
_LARGEST_EXPONENT = 20
# Rows that a thread takes at a time. Chosen: enough work to outweigh the call.
_ROWS_A_TASK = 16


def level_thresholds(levels: int) -> Floats:
    """The mu of each step between two levels, rising.

    In a flat area f = d, so the step at mu lies at the gray d for which d / d' = mu.
    """
    if levels <= 3:
        return np.array(_TWO_LEVEL_MU if levels == 2 else _THREE_LEVEL_MU)
    lightest = min(_LIGHTEST_STEP_BASE + _LIGHTEST_STEP_RISE * levels, _LIGHTEST_STEP_LIMIT)
    grays = np.linspace(_DARKEST_STEP, lightest, levels - 1)
    return grays / _narrow_range(grays)


def smooth_detail_ratio(
    gray: Pixels, method: str, riders: Pixels, fineness: Pixels | None = None
) -> tuple[Pixels, Pixels]:
    """S(d) / S(f') for (height, width) grays from 0 to 1, and S of each plane of `riders`.

    S is linear and f' is positive, so eq. 3 holds just where this ratio is at least mu. One
    smoothing then serves every mu. `fineness` is not in the paper: it is how many times smaller
    the brush is at each pixel.
    """
    d = 255 * gray
    base = gaussian_blur(d, _BASE_SIGMA)
    if fineness is not None and (finest := float(fineness.max())) > 1:
        base += np.log(fineness) / np.log(finest) * (gaussian_blur(d, _BASE_SIGMA / finest) - base)
    planes = np.stack([d, _narrow_range(base), *riders], dtype=np.float32)
    smooth = smooth_along_edges(planes, d, method, fineness)
    return smooth[0] / smooth[1], smooth[2:]


def smooth_along_edges(
    planes: Pixels, guide: Pixels, method: str, fineness: Pixels | None = None
) -> Pixels:
    """Eq. 4 on (planes, height, width), with weights from a guide that runs from 0 to 255.

    The pixel at the offset (x, y), where the guide differs by z from the center, weighs

        exp(-(a x^2 + 2 b x y + c y^2) - beta z^2)

    a, b and c are the center's `quadratic_form`. beta is 0 for all but the bilateral filter.
    """
    if method == "none":
        return planes
    margins = (0, 0), (_RADIUS, _RADIUS), (_RADIUS, _RADIUS)
    padded = np.pad(np.concatenate([planes, guide[None]]), margins, "symmetric")
    form = quadratic_form(guide, method)
    if fineness is not None:
        # The window narrows as a Gaussian of the sigma p / (2 fineness) would make it.
        form[::2] += 2 * (fineness**2 - 1) / _RADIUS**2
    beta = np.float32(_BILATERAL_BETA if method == "bilateral" else 0.0)
    result = np.empty_like(planes)
    in_parallel(len(guide), _ROWS_A_TASK, _filter_rows, padded, form, beta, result)
    return result


def quadratic_form(guide: Pixels, method: str) -> Pixels:
    """(3, height, width): a, b and c of the matrix [[a, b], [b, c]] at each pixel.

    bilateral (section 3.1): its own alpha times the identity.
    gtf (section 3.2): alpha times the smoothed gradient tensor.
    evf-pure (section 3.3): the same, without the second eigenvalue.
    evf: the same, with a little of it left.
    """
    if method == "bilateral":
        isotropic = [_BILATERAL_ALPHA, 0, _BILATERAL_ALPHA]
        return np.multiply.outer(isotropic, np.ones_like(guide)).astype(np.float32)
    tensor = _smooth_gradient_tensor(guide)
    if method in _SECOND_EIGENVALUE:
        tensor = _shrink_second_eigenvalue(tensor, _SECOND_EIGENVALUE[method])
    return np.stack(tensor) * np.float32(_ALPHA)


def _smooth_gradient_tensor(guide: Pixels) -> list[Pixels]:
    """Eq. 5 under a Gaussian: gx^2, gx gy and gy^2. The Sobel filter is not divided by 8."""
    padded = np.pad(guide, 1, "edge")
    smooth_in_y = padded[:-2] + 2 * padded[1:-1] + padded[2:]
    smooth_in_x = padded[:, :-2] + 2 * padded[:, 1:-1] + padded[:, 2:]
    gx = smooth_in_y[:, 2:] - smooth_in_y[:, :-2]
    gy = smooth_in_x[2:] - smooth_in_x[:-2]
    return [gaussian_blur(product, _TENSOR_SIGMA) for product in (gx * gx, gx * gy, gy * gy)]


def _shrink_second_eigenvalue(tensor: list[Pixels], kept: float) -> list[Pixels]:
    """The tensor less (1 - kept) lambda_2 v v^T, where v is the eigenvector along the edge.

    lambda_2 is eq. A.3 with the root subtracted. Eq. A.5 is 0/0 in flat areas, so v comes from
    the angle of the first eigenvector instead, which is atan2(2 b, a - c) / 2.
    """
    a, b, c = tensor
    second = np.maximum((a + c - np.hypot(a - c, 2 * b)) / 2, 0)
    removed = second * (1 - kept)
    angle = np.arctan2(2 * b, a - c) / 2
    vx, vy = -np.sin(angle), np.cos(angle)
    return [a - removed * vx**2, b - removed * vx * vy, c - removed * vy**2]


def _narrow_range(gray: Pixels | Floats) -> Floats:
    """f' from f."""
    return np.asarray((1 - 2 * _DELTA / 255) * gray + _DELTA)


@helper
def _exp_minus(x: np.float32) -> np.float32:
    """exp(-x) for x >= 0, to within 0.0003, from products that vectorize.

    With t = x / 32, it is the series 1 - t + t^2 / 2, squared five times.
    """
    t = min(x, np.float32(_LARGEST_EXPONENT)) * np.float32(1 / 32)
    y = np.float32(1) - t * (np.float32(1) - np.float32(0.5) * t)
    for _ in range(5):
        y *= y
    return y


@kernel
def _filter_rows(
    start: int, stop: int, padded: Pixels3D, form: Pixels3D, beta: np.float32, result: Pixels3D
) -> None:
    """The sums of eq. 4. `padded` holds the planes and then the guide, with a margin of p.

    The quadratic form is even, so each offset ahead is taken together with its opposite behind.
    The innermost loops run along a row, so that they vectorize.
    """
    planes, _, width = result.shape
    guide = padded[planes]
    work = zeros((3, width), np.float32)
    weight_ahead, weight_behind, total = work[0], work[1], work[2]
    for row in range(start, stop):
        a, b, c = form[0, row], form[1, row], form[2, row]
        y = row + _RADIUS
        center = guide[y, _RADIUS:]
        # The center weighs 1.
        for x in range(width):
            total[x] = 1
            for plane in range(planes):
                result[plane, row, x] = padded[plane, y, x + _RADIUS]

        # Half of the window: what follows the center in reading order.
        for dy in range(_RADIUS + 1):
            first_dx = 1 if dy == 0 else -_RADIUS
            for dx in range(first_dx, _RADIUS + 1):
                xx, xy, yy = np.float32(dx * dx), np.float32(2 * dx * dy), np.float32(dy * dy)
                for x in range(width):
                    weight = _exp_minus(a[x] * xx + b[x] * xy + c[x] * yy)
                    weight_ahead[x] = weight_behind[x] = weight
                if beta != 0:
                    ahead, behind = guide[y + dy, _RADIUS + dx :], guide[y - dy, _RADIUS - dx :]
                    for x in range(width):
                        z_ahead, z_behind = ahead[x] - center[x], behind[x] - center[x]
                        weight_ahead[x] *= _exp_minus(beta * z_ahead * z_ahead)
                        weight_behind[x] *= _exp_minus(beta * z_behind * z_behind)
                for x in range(width):
                    total[x] += weight_ahead[x] + weight_behind[x]
                for plane in range(planes):
                    sums = result[plane, row]
                    ahead = padded[plane, y + dy, _RADIUS + dx :]
                    behind = padded[plane, y - dy, _RADIUS - dx :]
                    for x in range(width):
                        sums[x] += weight_ahead[x] * ahead[x] + weight_behind[x] * behind[x]

        for plane in range(planes):
            for x in range(width):
                result[plane, row, x] /= total[x]
