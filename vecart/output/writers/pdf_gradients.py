"""The patterns, soft masks and constant alphas of a PDF file."""

from collections.abc import Callable

import numpy as np
from pydyf import Dictionary

from vecart.base.arrays import Floats
from vecart.model.gradient import Gradient
from vecart.model.layer import Layer
from vecart.output.writers.shadings import define_shading, place_shading, spell_numbers

# Millimeters. Chosen: a mask reaches past its shapes, so that it cuts no anti-aliased edge.
_MASK_MARGIN = 1.0


class PdfPaints:
    """Adds to the resources that all pages share. Equal paints are written once."""

    def __init__(self, resources: Dictionary, add_stream: Callable[..., bytes]) -> None:
        self._resources, self._add_stream = resources, add_stream
        self._patterns: dict[str, str] = {}

    def select_opacity(self, opacity: float) -> str:
        name = f"A{round(1000 * opacity)}"
        self._resources["ExtGState"][name] = f"<</ca {opacity:.3f}/CA {opacity:.3f}>>"
        return f"/{name} gs"

    def select_gradient(
        self, layer: Layer, shapes: range, as_gray: bool, unit: float, to_page: Floats
    ) -> str:
        """The operators that paint these shapes with their gradient.

        Shapes have `unit` steps a millimeter. A pattern ignores that, and is placed in the page's
        own space, to which `to_page` takes millimeters.
        """
        gradient = layer.paint.gradient_of(shapes[0])
        assert gradient is not None
        shading = define_shading(gradient, gradient.stops[:, : 1 if as_gray else 3])
        pattern = f"<</PatternType 2/Matrix{place_shading(gradient, to_page)}/Shading{shading}>>"
        name = self._patterns.setdefault(pattern, f"P{len(self._patterns)}")
        self._resources.setdefault("Pattern", Dictionary())[name] = pattern
        space, color = ("cs", "scn") if layer.stroke_width is None else ("CS", "SCN")

        operators, alphas = [], gradient.stops[:, 3]
        is_even = bool((alphas == alphas[0]).all())
        opacity = alphas[0] / 255 if is_even else 1
        if opacity != layer.paint.opacity:
            operators.append(self.select_opacity(opacity))
        if not is_even:
            boxes = layer.paths.take(np.array(shapes)).bounds()
            reach = _MASK_MARGIN + (layer.stroke_width or 0)
            box = np.append(boxes[:, :2].min(0) - reach, boxes[:, 2:].max(0) + reach)
            operators.append(self._select_mask(gradient, box, unit))
        # Last, since Inkscape forgets the color when it reads a radial mask.
        return " ".join([*operators, f"/Pattern {space} /{name} {color}"])

    def _select_mask(self, gradient: Gradient, box: Floats, unit: float) -> str:
        """A group whose gray is the gradient's alpha."""
        form = self._add_stream(
            f"{place_shading(gradient, unit * np.eye(2, 3))[1:-1]} cm /S sh".encode(),
            Type="/XObject",
            Subtype="/Form",
            BBox=spell_numbers(unit * box),
            Group="<</S/Transparency/CS/DeviceGray>>",
            Resources=f"<</Shading<</S{define_shading(gradient, gradient.stops[:, 3:])}>>>>",
        )
        states = self._resources["ExtGState"]
        name = f"M{len(states)}"
        states[name] = b"<</SMask<</Type/Mask/S/Luminosity/G %b>>>>" % form
        return f"/{name} gs"
