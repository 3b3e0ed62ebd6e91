"""The layers of a laser's job, in the colors and widths that shops expect."""

from vecart.geometry.paths import Paths
from vecart.model.layer import Layer
from vecart.model.paint import Paint

# Millimeters. The 0.001 inch that shops ask for: a laser's print driver cuts only thin strokes.
_HAIRLINE = 0.025
# Millimeters across a mark when no kerf is given. The average kerf that Ponoko states.
USUAL_KERF = 0.2
# The common convention of laser shops: pure red cuts, pure blue scores, and black engraves.
_CUT, _SCORE, _ENGRAVE = "#ff0000", "#0000ff", "#000000"


def make_cut_layers(inner: Paths, outline: Paths) -> tuple[Layer, ...]:
    passes = (2, "cut", inner), (3, "outline", outline)
    return tuple(
        Layer(label, paths, Paint.solid(_CUT), _HAIRLINE, number=number)
        for number, label, paths in passes
        if len(paths)
    )


def make_contour_layer(contour: Paths) -> Layer:
    return Layer("contour", contour, Paint.solid(_CUT), _HAIRLINE, number=4)


def make_engraved_layer(strokes: Paths, burn_width: float) -> Layer:
    return Layer(
        "engrave", strokes, Paint.solid(_ENGRAVE), _HAIRLINE, number=1, burn_width=burn_width
    )


def make_scored_layer(strokes: Paths, burn_width: float) -> Layer:
    return Layer("score", strokes, Paint.solid(_SCORE), _HAIRLINE, number=1, burn_width=burn_width)
