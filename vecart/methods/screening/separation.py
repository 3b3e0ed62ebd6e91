"""The share of the paper that each ink must cover, for their overprint to look like the picture.

Each ink has cells of its own, so its dots fall on the others at random (Demichel). The mean color
is then linear in each share, and damped Gauss-Newton solves for a table of colors.

Colors and shares run from 0 to 1. Costs are in squared color.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from vecart.base.arrays import Bools, Floats, Floats4D, Pixels, Pixels3D
from vecart.base.kernels import in_parallel, kernel
from vecart.raster.color_spaces import LUMA, decode_srgb, encode_srgb

# Nodes along each axis of the table. Chosen: a usual size for the table of an ICC profile.
_NODES = 17
# Rounds. Chosen: a fixed count, so that all colors are solved together as arrays.
_ROUNDS = 14
# Share of each ink to start from. Chosen: a light tint, in which every ink has an effect.
_FIRST_SHARE = 0.2
# Cost per share squared. Chosen: every ink costs a little, so that neighboring colors choose alike
# where there is a choice.
_INK_PRICE = 2e-4
# Cost per share squared. Chosen: far above that price, to hold black to its curve.
_BLACK_PULL = 0.05
# Cost per share squared of ink over the limit. Chosen: far above any error of color.
_OVER_LIMIT_PRICE = 30.0
# Total share. Chosen: within this of the limit counts as on it, so that a step slides along it.
_LIMIT_TOLERANCE = 1e-3
# Cost per share squared. The first damping, and the least after a failed step. Chosen: small beside
# the curvature of a strong ink, which is about 1.
_DAMPING = 0.03
# No unit. Divides the damping after a good step. Chosen: it falls more slowly than it rises.
_DAMPING_FALL = 3
# No unit. Multiplies the damping after a failed step. Chosen: few rounds are lost to failures.
_DAMPING_RISE = 8
# Share. The step of the finite differences. Chosen: small, yet far above rounding error.
_NUDGE = 1e-4
# No unit. Derived: the M for which |M e|^2 = mean(e^2) + (luma . e)^2. So a color out of reach
# keeps its brightness before its hue.
_METRIC = np.linalg.cholesky(np.eye(3) / 3 + np.outer(LUMA, LUMA)).T
# Counts. Chosen: ten shares of each of three inks; and the starts that are taken from them.
_MOST_MIXTURES, _STARTS = 1001, 2
# Color range. Chosen: about a level. Less would only make neighboring colors choose unlike inks.
_CLEARLY_BETTER = 0.004
# No unit. Chosen: shadows are lifted up to this many times the luma of the darkest overprint, and
# keep at least this share of their contrast.
_KNEE_PER_DEPTH, _LEAST_SLOPE = 5, 0.4
# The index of K among C, M, Y and K.
_BLACK = 3
# Rows that a thread takes at a time. Chosen: enough work to hide the cost of the call.
_ROW_BLOCK = 32


class Press(NamedTuple):
    """What is printed with. Colors are sRGB."""

    paper: Floats  # (3,)
    inks: Floats  # (inks, 3), in the order of printing
    overprints: Bools  # (inks,): whether an ink multiplies what is under it, or hides it
    limit: float  # the greatest sum of shares
    black: float | None  # how much black to use, from 0 to 1; if set, the inks are C, M, Y and K
    linear: bool  # whether dots mix in linear light, or on stored values
    ceiling: float = 1.0  # the greatest share of any one ink

    def mixing_colors(self) -> tuple[Floats, Floats]:
        """Paper and inks on the scale on which neighboring dots are averaged."""
        if self.linear:
            return decode_srgb(self.paper), decode_srgb(self.inks)
        return self.paper, self.inks

    def predict_colors(self, shares: Floats) -> Floats:
        """(n, 3) mean colors from (n, inks) shares.

        Starting from the paper, an ink of share s turns the color c into c + s (inked - c), where
        inked is c times the ink if it overprints, and else the ink.
        """
        paper, inks = self.mixing_colors()
        color = np.broadcast_to(paper, (len(shares), 3))
        for share, ink, overprints in zip(shares.T, inks, self.overprints, strict=True):
            inked = color * ink if overprints else ink
            color = color + share[:, None] * (inked - color)
        return encode_srgb(color) if self.linear else color


class _SharePrior(NamedTuple):
    """Which shares to prefer, among those that print a color equally well."""

    aim: Floats  # (colors, inks)
    pull: Floats  # (inks,): the cost of a share's squared distance from its aim
    ceiling: Floats  # (colors, inks): the greatest share allowed


def separate_image(image: Pixels, press: Press) -> Pixels:
    """Shares shaped (inks, height, width), from an image of one or three channels."""
    needed = _mark_needed_nodes(image)
    table = np.zeros((*needed.shape, len(press.inks)))
    colors = np.argwhere(needed) / (_NODES - 1)
    table[needed] = separate_colors(_lift_shadows(colors, press), press)
    planes = np.empty((len(press.inks), *image.shape[1:]), np.float32)
    image = np.ascontiguousarray(image)
    in_parallel(image.shape[1], _ROW_BLOCK, _interpolate_table, image, table, planes)
    return planes


def separate_colors(colors: Floats, press: Press) -> Floats:
    """(n, inks) shares for (n, 3) colors.

    Process inks are solved twice. First black is free, and starts from all of the color's gray,
    which finds the most black K that the color can take. Then black is held to K^(1 / press.black),
    and the other inks make up the rest.
    """
    aim = np.zeros((len(colors), len(press.inks)))
    pull, ceiling = np.full(len(press.inks), _INK_PRICE), np.full_like(aim, press.ceiling)
    if press.black is None:
        return _solve_spot_shares(colors, press, _SharePrior(aim, pull, ceiling))

    aim[:, _BLACK] = 1 - (colors / np.maximum(press.paper, 1e-3)).max(1).clip(0, 1)
    pull[_BLACK] = 0
    shares = _solve_shares(colors, press, _SharePrior(aim, pull, ceiling), np.minimum(aim, ceiling))
    if press.black == 1:
        return shares

    pull[_BLACK] = _BLACK_PULL
    if press.black > 0:
        aim[:, _BLACK] = shares[:, _BLACK] ** (1 / press.black)
        ceiling[:, _BLACK] = shares[:, _BLACK]
    else:
        aim[:, _BLACK] = ceiling[:, _BLACK] = 0
    start = np.minimum(shares, ceiling)
    return _solve_shares(colors, press, _SharePrior(aim, pull, ceiling), start)


def limit_total_ink(shares: NDArray[Any], limit: float) -> NDArray[Any]:
    """Shares scaled down where their sum over the first axis passes the limit."""
    return shares * (limit / np.maximum(shares.sum(0), limit))


def _list_mixtures(press: Press, steps: int) -> Floats:
    """Every mixture on a grid of so many shares of each ink, held to the limits."""
    grid = np.indices((steps,) * len(press.inks)).reshape(len(press.inks), -1) / (steps - 1)
    return limit_total_ink(grid * press.ceiling, press.limit).T


def _lift_shadows(colors: Floats, press: Press) -> Floats:
    """Colors whose black is d, the darkest that spot inks print, so that shadows keep their detail.

    A color of luma L gains d (1 - L / knee)^p. The power p is as high as keeps the curve rising.
    """
    if press.black is not None:
        return colors
    printed = press.predict_colors(_list_mixtures(press, 2))
    darkest = printed[(printed @ LUMA).argmin()]
    depth = max(float(darkest @ LUMA), 1e-6)
    knee = min(_KNEE_PER_DEPTH * depth, 1)
    power = np.clip((1 - _LEAST_SLOPE) * knee / depth, 1, 2)
    lifts = np.maximum(1 - colors @ LUMA / knee, 0) ** power
    return colors + lifts[:, None] * darkest * (1 - colors)


def _solve_spot_shares(colors: Floats, press: Press, prior: _SharePrior) -> Floats:
    """Opaque inks hide each other, which makes false minima. So they also start from the nearest
    few mixtures of a grid, and take such a result where it is clearly better."""
    first = limit_total_ink(np.minimum(prior.ceiling, _FIRST_SHARE).T, press.limit).T
    shares = _solve_shares(colors, press, prior, first)
    if press.overprints.all():
        return shares
    mixtures = _list_mixtures(press, max(3, int(_MOST_MIXTURES ** (1 / len(press.inks)))))
    known = scipy.spatial.cKDTree(press.predict_colors(mixtures) @ _METRIC.T)

    def measure_error(shares: Floats) -> Floats:
        return np.linalg.norm((press.predict_colors(shares) - colors) @ _METRIC.T, axis=1)

    for nearest in np.asarray(known.query(colors @ _METRIC.T, _STARTS)[1]).T:
        trial = _solve_shares(colors, press, prior, mixtures[nearest])
        is_better = measure_error(trial) < measure_error(shares) - _CLEARLY_BETTER
        shares = np.where(is_better[:, None], trial, shares)
    return shares


def _mark_needed_nodes(image: Pixels) -> Bools:
    """The corners of each cube of the table that holds a pixel's color.

    A photograph uses a small part of the table, and only that part is worth solving.
    """
    cubes = np.minimum((image * (_NODES - 1)).astype(np.uint8), _NODES - 2)
    red, green, blue = np.broadcast_to(cubes, (3, *cubes.shape[1:]))
    needed = np.zeros((_NODES,) * 3, bool)
    needed[red, green, blue] = True
    for axis in range(3):
        needed |= np.roll(needed, 1, axis)
    return needed


def _solve_shares(colors: Floats, press: Press, prior: _SharePrior, start: Floats) -> Floats:
    """For each color c, the shares s between 0 and the ceiling that locally minimize

        |M (predicted(s) - c)|^2 + sum_k pull_k (s_k - aim_k)^2 + price max(sum_k s_k - limit, 0)^2.

    The method is Levenberg-Marquardt with an active set: a share that presses on a bound is left
    out of the step. Each color has its own damping, and keeps a step only if it costs no more.
    """
    aim, pull, ceiling = prior

    def measure_cost(shares: Floats) -> Floats:
        error = (press.predict_colors(shares) - colors) @ _METRIC.T
        excess = np.maximum(shares.sum(1) - press.limit, 0)
        return (error**2).sum(1) + (shares - aim) ** 2 @ pull + _OVER_LIMIT_PRICE * excess**2

    identity = np.eye(len(press.inks))
    shares, damping = start, np.full((len(colors), 1), _DAMPING)
    for _ in range(_ROUNDS):
        predicted = press.predict_colors(shares)
        changes = [press.predict_colors(shares + nudge) - predicted for nudge in _NUDGE * identity]
        jacobian = np.stack(changes, 1) @ _METRIC.T / _NUDGE  # (colors, inks, 3)

        # Half the cost's gradient, and half its Gauss-Newton curvature.
        excess = shares.sum(1, keepdims=True) - press.limit
        price = _OVER_LIMIT_PRICE * (excess > -_LIMIT_TOLERANCE)
        gradient = np.einsum("nic,nc->ni", jacobian, (predicted - colors) @ _METRIC.T)
        gradient += pull * (shares - aim) + price * np.maximum(excess, 0)
        is_free = np.where(gradient > 0, shares > 0, shares < ceiling)
        curvature = jacobian @ jacobian.transpose(0, 2, 1) + price[..., None]
        curvature *= is_free[:, None] & is_free[..., None]
        curvature += identity * (pull + damping)[:, None]

        step = np.linalg.solve(curvature, (gradient * is_free)[..., None])[..., 0]
        trial = np.clip(shares - step, 0, ceiling)
        trial = limit_total_ink(trial.T, press.limit + _LIMIT_TOLERANCE).T
        is_better = (measure_cost(trial) <= measure_cost(shares))[:, None]
        shares = np.where(is_better, trial, shares)
        raised_damping = np.maximum(_DAMPING_RISE * damping, _DAMPING)
        damping = np.where(is_better, damping / _DAMPING_FALL, raised_damping)
    return limit_total_ink(shares.T, press.limit).T


@kernel
def _interpolate_table(
    start: int, stop: int, image: Pixels3D, table: Floats4D, planes: Pixels3D
) -> None:
    """Tetrahedral interpolation in a table shaped (red, green, blue, inks).

    The four nodes lie on the path from a cube's darkest corner to its lightest that takes the axes
    in the order of the color's fractions, largest first. So a gray reads only gray nodes.
    """
    last = table.shape[0] - 1
    green = 1 if len(image) > 1 else 0
    for y in range(start, stop):
        for x in range(image.shape[2]):
            r, g, b = image[0, y, x] * last, image[green, y, x] * last, image[-1, y, x] * last
            i, j, k = min(int(r), last - 1), min(int(g), last - 1), min(int(b), last - 1)
            r, g, b = r - i, g - j, b - k
            high, low = max(r, max(g, b)), min(r, min(g, b))
            middle = r + g + b - high - low
            # Where fractions tie, the node that the tie makes wrong has no weight.
            i1, j1, k1 = i + (r == high), j + (g == high), k + (b == high)
            i2, j2, k2 = i + (r > low), j + (g > low), k + (b > low)
            for ink in range(len(planes)):
                planes[ink, y, x] = (
                    (1 - high) * table[i, j, k, ink]
                    + (high - middle) * table[i1, j1, k1, ink]
                    + (middle - low) * table[i2, j2, k2, ink]
                    + low * table[i + 1, j + 1, k + 1, ink]
                )
