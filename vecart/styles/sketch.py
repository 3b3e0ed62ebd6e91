"""A sketch in lines: separate into plates, sketch each, and order the strokes in passes."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Pixels
from vecart.base.colors import luma_of
from vecart.base.effort import Effort
from vecart.geometry.faces import paths_of_lines
from vecart.geometry.paths import Paths
from vecart.methods.screening.inking import Inking
from vecart.methods.sketching.sketch import Budget, sketch_plates
from vecart.methods.sketching.strokes import PEN
from vecart.model.document import Document
from vecart.model.layer import Layer
from vecart.options.machine import Machine
from vecart.output.laser.cut_layers import USUAL_KERF
from vecart.output.toolpaths.job_time import time_strokes
from vecart.output.toolpaths.stroke_order import order_strokes
from vecart.picture.fading import Attention
from vecart.picture.recognition.matting import read_matte
from vecart.picture.tones import to_unit_range
from vecart.raster.resampling import resize_without_ringing
from vecart.styles.ink_plates import separate_picture
from vecart.styles.job import Job

# Pens along the long side. Chosen by eye: for print; and the most, beyond which a plot is drawn
# with broader strokes in mind, to bound the time.
_PRINTED_PENS, _MOST_PENS = 600, 1500
# Degrees between the hatching of one pen and that of the next. Chosen by eye: they cross, yet seem
# to be of one hand.
_TURNS = 0, -24, 20, -48, 42, -70
# Pens. Chosen: how far a line may be from its stroke, too little to show.
_STRAY = 0.06
# Measured on portraits: the share of its feed that a pen averages, with its lifts; and the pens of
# line in a stroke.
_USUAL_PACE, _USUAL_STROKE = 0.45, 110
# Passes of shading. Chosen: each is a whole picture, and adds little travel.
_PASSES = 3
# Pens. Chosen by eye: a narrower face is hardly anybody's.
_LEAST_FACE = 55


def draw_sketch(
    job: Job, inking: Inking, image: Pixels, strokes: int | None, angle: float, effort: Effort
) -> Document:
    """`image` is the job's picture, with its tones adjusted."""
    side = max(job.layout.width, job.layout.height)
    pen = _choose_line_width(job.machine, side)
    most = _MOST_PENS if effort is Effort.FINAL else _PRINTED_PENS / 2
    pixel = max(pen, side / most) / PEN
    width, height = (max(8, round(each / pixel)) for each in job.layout[4:])

    def fit(planes: Pixels) -> Pixels:
        return resize_without_ringing(planes, width, height)

    alpha, found = job.picture.alpha, job.picture.subject
    subject = opacity = None if alpha is None else fit(to_unit_range(alpha)[None])[0]
    if alpha is None and found and found.is_clear and not found.is_doubtful:
        subject = fit(to_unit_range(read_matte(found.matte, job.picture.color))[None])[0]
    _, inks, plates, notes = separate_picture(job, inking, fit(image), opacity)
    # The pen that shows most draws the contours.
    paper = luma_of(inking.paper or "white")
    ranks = sorted(range(len(inks)), key=lambda k: -abs(luma_of(inks[k].color) - paper))
    attention = Attention.of(job.picture).resized(width, height)
    angles = [angle + _TURNS[k % len(_TURNS)] for k in range(len(inks))]
    faces = job.picture.faces
    face = faces[0].measure_width(job.layout.width, job.layout.height) if faces else 0.0
    budget = _choose_budget(job, strokes, pixel)
    sketch = sketch_plates(
        [plates[k][0] for k in ranks], angles, attention, subject, face / pixel / PEN, budget
    )

    layers = []
    for k, ink in enumerate(inks):
        shading = sketch.shading[ranks.index(k)]
        passes = [sketch.contours] * (k == ranks[0])
        passes += map(shading.take, np.array_split(np.arange(len(shading)), _PASSES))
        paths = Paths.concatenate([order_strokes(_simplify(x)) for x in passes if len(x)])
        layers.append(replace(Layer.of_ink(ink, paths, pen / pixel), is_ordered=True))
    document = job.document(layers, paper=inking.paper, size=complex(width, height))
    notes += _warn_of_small_face(face, pen)
    return replace(document, notes=(*document.notes, *notes), is_full=sketch.is_full)


def _choose_line_width(machine: Machine, side: float) -> float:
    if machine.target == "plotter":
        return machine.pen
    # A beam burns its own width, so the hatching for a finer line would fill in.
    beam = (machine.kerf or USUAL_KERF) if machine.target == "laser" else 0
    return max(side / _PRINTED_PENS, beam)


def _choose_budget(job: Job, strokes: int | None, pixel: float) -> Budget | None:
    if strokes:
        return Budget(strokes, len, 1 / (_USUAL_STROKE * PEN**2))
    if job.seconds is None:
        return None

    def measure(lines: Paths) -> float:
        return time_strokes(_simplify(lines).moved((pixel, pixel)), job.machine)

    speed = _USUAL_PACE * job.machine.feed / 60
    return Budget(job.seconds, measure, job.machine.passes * pixel / PEN / speed)


def _simplify(lines: Paths) -> Paths:
    return (
        paths_of_lines(shapely.simplify(lines.lines(0), _STRAY * PEN, preserve_topology=False))
        if len(lines)
        else lines
    )


def _warn_of_small_face(across: float, pen: float) -> tuple[str, ...]:
    if not 0 < across < _LEAST_FACE * pen:
        return ()
    return (
        f"The face is {across:.0f} mm wide, and a line of {pen:.2g} mm needs about "
        f"{_LEAST_FACE * pen:.0f} mm to catch a likeness. Use --crop face or subject.",
    )
