"""Layers of tiles or glass, in any color or from a small stock of colors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bytes, Floats, Ints
from vecart.base.colors import hex_color
from vecart.base.effort import Effort
from vecart.geometry.paths import Paths
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.raster.color_spaces import parse_colors, scale_palette_chroma, srgb_to_lab
from vecart.raster.quantization import choose_chroma, k_means_centers, nearest_centers

# Chosen: so many pieces stand for all, in choosing among a palette's colors.
_MOST_SAMPLES = 3000
# Levels of 255. Chosen: pieces that differ by less had no picture to lose.
_PLAIN_CONTRAST = 32


class Stock(NamedTuple):
    """At `most` so many colors, of those that `palette` names. Either may be unset."""

    most: int | None
    palette: Mapping[str, str] | None
    seed: int
    effort: Effort


def make_piece_layers(
    label: str, paths: Paths, colors: Bytes, stock: Stock, weights: Ints | None = None
) -> tuple[list[Layer], Bytes]:
    """One layer, or one for each color of the stock; and the color that each piece then has.

    In choosing the stock, each piece counts as `weights` pieces.
    """
    if not ((stock.most or stock.palette) and len(paths)):
        return [Layer(label, paths, Paint(colors))], colors
    samples = colors if weights is None else colors.repeat(weights, axis=0)
    held, choices = (_choose_from_palette if stock.palette else _mix_colors)(colors, samples, stock)
    layers = []
    for number, choice in enumerate(np.unique(choices), 1):
        code = hex_color(*held[choice])
        name, own = (stock.palette or {}).get(code, code), np.flatnonzero(choices == choice)
        layers.append(Layer(name, paths.take(own), Paint(held[choice, None]), number=number))
    return layers, held[choices]


def warn_of_one_color(layers: list[Layer], colors: Bytes, stock: Stock) -> list[str]:
    """`colors` are those that the pieces had before each took its nearest in the palette."""
    used = [layer.label for layer in layers if layer.number]
    has_choice = len(stock.palette or ()) > 1 and stock.most != 1
    if not has_choice or len(used) != 1 or np.ptp(colors, axis=0).max() < _PLAIN_CONTRAST:
        return []
    return [
        f"Every piece is nearest to {used[0]} in the palette, so the picture does not show. Add "
        "colors that are nearer to its own."
    ]


def _mix_colors(colors: Bytes, samples: Bytes, stock: Stock) -> tuple[Bytes, Ints]:
    """The colors in stock, and which each piece takes, by k-means with chroma stretched."""
    chroma = choose_chroma(stock.most or 1)
    vivid, drawn = (scale_palette_chroma(x / 255, chroma) for x in (colors, samples))
    centers = k_means_centers(drawn, stock.most or 1, stock.seed, stock.effort)
    held = np.rint(255 * scale_palette_chroma(centers, 1 / chroma)).astype(np.uint8)
    return held, nearest_centers(vivid, centers)


def _choose_from_palette(colors: Bytes, samples: Bytes, stock: Stock) -> tuple[Bytes, Ints]:
    """Each piece takes the nearest color in CIELAB."""
    held = parse_colors(stock.palette or ())
    if stock.most and stock.most < len(held):
        samples = samples[:: 1 + len(samples) // _MOST_SAMPLES]
        held = held[_keep_best(srgb_to_lab(samples / 255), srgb_to_lab(held), stock.most)]
    choices = nearest_centers(srgb_to_lab(colors / 255), srgb_to_lab(held))
    return np.rint(255 * held).astype(np.uint8), choices


def _keep_best(samples: Floats, palette: Floats, count: int) -> Ints:
    """`count` colors that leave little squared error. The least missed is dropped in turn."""
    kept = np.unique(nearest_centers(samples, palette))
    errors = ((samples[:, None] - palette[kept]) ** 2).sum(2)
    while len(kept) > count:
        nearest, second = np.partition(errors, 1, axis=1)[:, :2].T
        dropped = np.bincount(errors.argmin(1), second - nearest, len(kept)).argmin()
        kept, errors = np.delete(kept, dropped), np.delete(errors, dropped, axis=1)
    return kept
