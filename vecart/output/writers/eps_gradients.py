"""Gradients in PostScript 3: a shading, clipped to its shapes."""

from collections.abc import Iterator
from textwrap import fill

import numpy as np

from vecart.model.layer import Layer
from vecart.output.writers.pdf_operators import construct_paths
from vecart.output.writers.shadings import (
    COLOR_PLACES,
    define_shading,
    place_shading,
    spell_numbers,
)
from vecart.output.writers.transparency import Composite

# `shading matrix sh` fills the path. `ends from to ax` does so with two stops, in fewer bytes.
PROCEDURES = (
    "/sh {gsave clip concat shfill grestore newpath} bind def",
    "/ax {4 dict begin /b exch def /a exch def /e exch def",
    "<</ShadingType 2/ColorSpace a length 1 eq {/DeviceGray} {/DeviceRGB} ifelse/Coords e",
    "/Extend[true true]/Function<</FunctionType 2/Domain[0 1]/N 1/C0 a/C1 b>> >>",
    "end matrix sh} bind def",
)
# Samples along each side of a shape. Chosen: gradients are smooth, and the reader interpolates.
_SAMPLES = 64
# Characters. Derived: a line of an EPS file has at most 255.
_LINE = 240


def shade_path(layer: Layer, unit: float, path: bytes, shapes: range, as_gray: bool) -> bytes:
    gradient = layer.paint.gradient_of(shapes[0])
    assert gradient is not None
    levels = gradient.stops[:, : 1 if as_gray else 3]
    if not gradient.is_radial and gradient.offsets.tolist() == [0, 1]:
        colors = "".join(spell_numbers(stop / 255, COLOR_PLACES) for stop in levels)
        shading = f"{spell_numbers(unit * gradient.axis, 1)}{colors}ax"
    else:
        definition = fill(define_shading(gradient, levels), _LINE, break_long_words=False)
        shading = f"{definition}\n{place_shading(gradient, unit * np.eye(2, 3))}sh"
    return path + _outline(layer) + shading.encode()


def shade_mixture(composite: Composite, unit: float) -> Iterator[bytes]:
    """A translucent paint on a gradient is no gradient, so each shape gets a table of colors."""
    layer = composite.layer
    margin = (layer.stroke_width or 0) / 2 + 1 / unit
    if layer.stroke_width is not None:
        yield f"{layer.stroke_width * unit:.3f} w 1 J 1 j".encode()
    grid = np.stack(np.meshgrid(*[np.linspace(0, 1, _SAMPLES)] * 2), -1).reshape(-1, 2)
    paths = construct_paths(layer.paths, np.arange(len(layer) + 1), unit)
    for shape, (box, path) in enumerate(zip(layer.paths.bounds(), paths, strict=True)):
        corner, size = box[:2] - margin, box[2:] - box[:2] + 2 * margin
        table = composite.colors_at(shape, corner + grid * size).tobytes().hex("\n", _LINE // 2)
        shading = (
            "<</ShadingType 1/ColorSpace/DeviceRGB/Function<</FunctionType 0/Domain[0 1 0 1]\n"
            f"/Range[0 1 0 1 0 1]/Size[{_SAMPLES} {_SAMPLES}]/BitsPerSample 8/DataSource\n"
            f"<{table}> >> >>\n{spell_numbers(unit * np.vstack([np.diag(size), corner]))}sh"
        )
        yield path + _outline(layer) + shading.encode()


def _outline(layer: Layer) -> bytes:
    return b"" if layer.stroke_width is None else b"strokepath "
