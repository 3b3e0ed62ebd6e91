"""Bring the probe's coarse outline of a subject to the picture's own edges.

This is the fast guided filter of K. He and J. Sun (2015). Near an outline, the odds that a pixel
is subject are taken as a linear function of its color. That function changes slowly from place to
place, so it is fitted on a small copy and holds for the picture at any size.
"""

import numpy as np
import scipy
from PIL import Image

from vecart.base.arrays import Bytes, Pixels
from vecart.base.kernels import in_parallel
from vecart.raster.filters import dilate, gaussian_blur
from vecart.raster.resampling import resize

# All tuned on held-out masks. Pixels of the copy: each round's sigma. Color range squared: the
# variance below which colors say little. Log odds: what the colors can add, from sure to sure.
_SIGMAS, _FLAT, _TRUST = (6.0, 3.0), 1e-3, 25.0
# Log odds. Tuned likewise: the most that the probe is trusted; and a bias against the subject,
# which keeps a fringe of background off it.
_SURE, _CHOKE = 6.0, 1.0
# Pixels. Chosen: the side of a part that is worked out at once; the sigma that hides a
# photograph's grain; and how far that and the sharpening reach.
_TILE, _GRAIN, _MARGIN = 128, 1.2, 6


def fit_matte(odds: Pixels, image: Pixels) -> Pixels:
    """(4, height, width): the a and b for which a . color + b is a pixel's log odds.

    `odds` is the probe's, of any size. `image` is RGB from 0 to 1.
    """
    _, height, width = image.shape
    prior = resize(odds.clip(-_SURE, _SURE)[None], width, height, Image.Resampling.BICUBIC)[0]
    odds = prior
    for sigma in _SIGMAS:
        matte = _TRUST * _fit_locally(scipy.special.expit(odds) - 0.5, image, sigma)
        matte[3] += prior
        odds = (matte[:3] * image).sum(0) + matte[3]
    matte[3] -= _CHOKE
    return matte


def read_matte(matte: Pixels, color: Bytes) -> Bytes:
    """How much of each pixel is subject, in levels of 255, with an outline about a pixel wide.

    `color` is (height, width, 1 or 3), of any size. Only the tiles in which a color could go either
    way are worked out.
    """
    height, width, channels = color.shape
    rows, columns = matte.shape[1:]
    least, most = (matte[3] + pick(matte[:3], 0).sum(0) for pick in (np.minimum, np.maximum))
    is_open = dilate((least < 0) & (most > 0) | (dilate(least > 0) & dilate(most < 0)), 2)
    sure = Image.fromarray(np.uint8(255) * (least > 0))
    kept = np.array(sure.resize((width, height), Image.Resampling.NEAREST))
    planes = [Image.fromarray(plane) for plane in matte]
    scale = columns / width, rows / height

    def read_row(top: int, _bottom: int) -> None:
        for left in range(0, width, _TILE):
            x0, y0 = max(left - _MARGIN, 0), max(top - _MARGIN, 0)
            x1, y1 = min(left + _TILE + _MARGIN, width), min(top + _TILE + _MARGIN, height)
            box = (
                x0 * scale[0],
                y0 * scale[1],
                min(x1 * scale[0], columns),
                min(y1 * scale[1], rows),
            )
            if not is_open[int(box[1]) : int(box[3]) + 1, int(box[0]) : int(box[2]) + 1].any():
                continue
            *slopes, odds = (
                np.array(x.resize((x1 - x0, y1 - y0), Image.Resampling.BILINEAR, box))
                for x in planes
            )
            for k, slope in enumerate(slopes):
                odds += slope / 255 * color[y0:y1, x0:x1, k % channels]
            shares = _sharpen(odds)[top - y0 :, left - x0 :]
            kept[top : top + _TILE, left : left + _TILE] = shares[:_TILE, :_TILE]

    in_parallel(height, _TILE, read_row)
    return kept


def _sharpen(odds: Pixels) -> Bytes:
    """Odds over their slope are the distance from the outline. The blur keeps grain out of it."""
    odds = gaussian_blur(odds, _GRAIN)
    slopes = (dilate(odds) - dilate(odds, 1, np.minimum)) / 2
    return np.rint(255 * np.clip(0.5 + odds / (slopes + 1e-6), 0, 1)).astype(np.uint8)


def _fit_locally(shares: Pixels, image: Pixels, sigma: float) -> Pixels:
    """The a and b that minimize (a . color + b - share)^2 + flat |a|^2 in each Gaussian window,
    averaged over the windows. The normal equations are solved by Cramer's rule."""

    def blur(planes: Pixels) -> Pixels:
        return np.stack([gaussian_blur(plane, sigma) for plane in planes])

    means, mean_share = blur(image), blur(shares[None])
    pulls = blur(image * shares) - means * mean_share
    first, second = np.triu_indices(3)
    spreads = blur(image[first] * image[second]) - means[first] * means[second]
    spreads[first == second] += _FLAT
    red, green, blue = spreads[np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])]
    cofactors = np.stack(
        [np.cross(*pair, axis=0) for pair in ((green, blue), (blue, red), (red, green))]
    )
    slopes = (cofactors * pulls).sum(1) / (cofactors[0] * red).sum(0)
    return blur(np.concatenate([slopes, mean_share - (slopes * means).sum(0)]))
