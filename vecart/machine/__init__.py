"""Make a drawing fit a plotter or a laser: strokes only, in the order to run them."""

from dataclasses import replace

import numpy as np

from vecart.drawing import Drawing
from vecart.machine.laser import for_laser
from vecart.machine.plotter import for_plotter
from vecart.spec import Spec

_RAPID_FEED = 5000.0


def prepared(drawing: Drawing, spec: Spec) -> Drawing:
    drawing = (for_plotter if spec.target == "plotter" else for_laser)(drawing, spec)
    drawn = travel = 0.0
    strokes = 0
    for layer in drawing.layers:
        lines = layer._paths.flattened(0.01)
        steps = np.hypot(*np.diff(lines.points, axis=0).T)
        lifted = float(steps[lines.rings[1:-1] - 1].sum())
        drawn, travel = drawn + float(steps.sum()) - lifted, travel + lifted
        strokes += len(lines.rings) - 1
    seconds = 60 * (drawn / spec.feed + travel / max(spec.feed, _RAPID_FEED))
    if spec.target == "plotter":
        seconds += 2 * spec.pen_delay * strokes
    figures = {
        "drawn_mm": round(drawn, 1),
        "travel_mm": round(travel, 1),
        "estimated_seconds": round(seconds * spec.passes),
    }
    return replace(drawing, report={**drawing.report, **figures}, _transparent=False)
