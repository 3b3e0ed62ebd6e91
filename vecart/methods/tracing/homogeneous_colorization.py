"""K. Kawamura, D. Ishii and H. Watanabe, "Vectorization of Artificial Grayscale Images".

The picture g is taken for a low-passed, reduced copy D(u) of a piecewise-constant u, which is
sought at 3x:

    minimize |D(u) - g|^2 / 2 + lambda J_T(u) + mu J_C(u)                              (eq. 6)

J_T (eq. 3) is the total variation of steps above T, and J_C (eq. 4) charges the same for any step.
The paper gives no constants, and no low-pass. Here D is the mean of each 3 x 3 block, followed by
the picture's own measured blur G, which for JPEG is wider in color than in brightness. That makes
eq. 6 a deblurring.

- `tv` solves it with the total variation J (eq. 1), reweighted toward J_C.
- `descent` is the paper's own update (eq. 8), with the D that the printed equation leaves out.
- `rof` is its baseline (eq. 2), in which u is compared with the enlarged g, pixel by pixel.

Flat interiors need no solver, so only tiles that hold an edge are solved.
"""

import numpy as np
from PIL import Image

from vecart.base.arrays import Bools, Bytes, Floats, Pixels
from vecart.base.effort import Effort
from vecart.base.kernels import in_parallel
from vecart.base.progress import report_progress
from vecart.methods.tracing.flattening_tiles import (
    COARSE_SIDE,
    DESCENT,
    FLAT_STEP,
    ROF,
    SUBPIXELS,
    TILE,
    TV,
    Flattened,
    Problem,
    solve_tiles,
)
from vecart.methods.tracing.noise_and_blur import Damage
from vecart.raster.color_spaces import LUMA

_METHODS = {"tv": TV, "descent": DESCENT, "rof": ROF}
# Tuned against the trace benchmark: blur and noise take longer to undo than anti-aliasing alone.
_ROUNDS_IF_CLEAN, _ROUNDS_IF_DAMAGED = 24, 42
# Color range. Lambda with no noise. Tuned against the trace benchmark.
_CLEAN_STRENGTH = 0.01


# Rows: JPEG's Y, Cb and Cr, scaled so that a gray step is as long as it is in RGB.
_LUMA_AND_CHROMA = 3**0.5 * np.array([LUMA, [-0.1687, -0.3313, 0.5], [0.5, -0.4187, -0.0813]])


def _enlarge_bicubic(image: Pixels) -> Bytes:
    channels, height, width = image.shape
    enlarged = np.empty((channels, SUBPIXELS * height, SUBPIXELS * width), np.uint8)

    def enlarge(channel: int, _: int) -> None:
        plane = Image.fromarray(np.rint(255 * image[channel]).astype(np.uint8))
        enlarged[channel] = plane.resize(
            (SUBPIXELS * width, SUBPIXELS * height), Image.Resampling.BICUBIC
        )

    in_parallel(channels, 1, enlarge)
    return enlarged


def flatten_colors(
    image: Pixels, method: str, damage: Damage, busy: Bools, effort: Effort = Effort.FINAL
) -> Flattened:
    """Lambda grows with the noise. `busy` marks the pixels that are not already flat.

    The method `none` gives the bicubic enlargement.
    """
    report_progress("flattening")
    channels, height, width = image.shape
    enlarged = _enlarge_bicubic(image)
    if method == "none":
        return Flattened(enlarged, image)
    tiles = np.logical_or.reduceat(busy, np.arange(0, height, TILE), 0)
    corners = np.argwhere(np.logical_or.reduceat(tiles, np.arange(0, width, TILE), 1)) * TILE

    to_solver, sigmas = np.eye(channels, dtype=np.float32), np.full(channels, damage.blur)
    if channels >= 3:
        to_solver[:3, :3], sigmas[1:3] = _LUMA_AND_CHROMA, damage.chroma_blur
    cosines, response = _cosine_transform(sigmas)
    problem = Problem(
        image,
        enlarged,
        _METHODS[method],
        np.float32(_CLEAN_STRENGTH + damage.noise),
        np.float32(FLAT_STEP + damage.noise / 2),
        effort.share_of(_ROUNDS_IF_DAMAGED if any(damage) else _ROUNDS_IF_CLEAN),
        to_solver,
        np.linalg.inv(to_solver),
        cosines,
        cosines.T.copy(),
        response,
    )
    result = Flattened(enlarged.copy(), image.copy())
    in_parallel(len(corners), 4, solve_tiles, problem, corners.ravel(), result)
    np.clip(result.deblurred, 0, 1, out=result.deblurred)
    return result


def reduce_to_input_size(fine: Bytes) -> Pixels:
    """The mean of each 3 x 3 block."""
    planes = [np.asarray(Image.fromarray(plane).reduce(SUBPIXELS)) for plane in fine]
    return np.divide(planes, 255, dtype=np.float32)


def _cosine_transform(sigmas: Floats) -> tuple[Pixels, Pixels]:
    """The orthonormal DCT-II of a tile's side, and the response of each channel's blur.

    With mirrored edges, any symmetric blur is diagonal in this basis. The discrete Gaussian of
    variance sigma^2 scales the frequency w by exp(-sigma^2 (1 - cos w)).
    """
    frequencies = np.pi * np.arange(COARSE_SIDE) / COARSE_SIDE
    cosines = np.cos(np.outer(frequencies, np.arange(COARSE_SIDE) + 0.5))
    cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
    falloff = 1 - np.cos(frequencies)
    response = np.exp(-(sigmas[:, None, None] ** 2) * (falloff[:, None] + falloff))
    return cosines.astype(np.float32), response.astype(np.float32)
