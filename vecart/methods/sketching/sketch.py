"""From plates of tone to strokes, within a budget. Constants are chosen by eye, on portraits."""

from bisect import bisect
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Pixels
from vecart.geometry.paths import Paths
from vecart.methods.sketching.guides import Guides, blur_pens, halve_angles, read_guides
from vecart.methods.sketching.strokes import PEN, Canvas, Hand, ink_lines, lay_strokes
from vecart.picture.fading import Attention

_CONTOURING = Hand(1, 1, 0.35, 0.45, 2.5, 1.0, step_price=0.1, turn_price=0.0, lift_price=5.0)
_SHADING = Hand(200, 9, 0.06, 0.35, 1.0, 2.5, step_price=0.005, turn_price=0.02, lift_price=0.4)
# Pens: the widest face whose features are read at the pen's own scale. And the most times larger
# that they are read.
_USUAL_FACE, _MOST_SCALE = 85, 2.0
# Pixels: how far a contour keeps others off. And the most of the budget that contours may take.
_CONTOUR_ROOM, _CONTOUR_SHARE = 4.0, 0.3
# How much an error counts on a face, in contours and in shading; and on the ground.
_FACE_WEIGHTS, _GROUND_WEIGHT = (1.5, 8.0), 0.3
# Pixels: the least and the greatest blur through which ink is seen. Between them, it is this share
# of the spacing that the tone needs.
_SIGMAS, _SIGMA_PER_SPACING = (3.0, 9.0), 0.75
# Pixels: that blur at the eyes.
_EYE_SIGMA = 1.9
# The weight of the calm direction, and how many times more it has on a face and on the ground.
_CALM, _CALM_ON_FACE, _CALM_ON_GROUND = 1.6, 6, 4
# The percentile of a face's tones that is left as bare paper, and the most that this may be.
_BARE_PERCENTILE, _MOST_BARE = 22, 0.4
# The ground's ink, beside the subject's; and a share of ink, under which it would be stray lines.
_GROUND_INK, _FAINTEST = 0.45, 0.15
# Pens: the blur of the ground, and the gap of bare paper between it and all but a head.
_GROUND_BLUR, _GROUND_GAP = 8, 4
# The least and the most fading, and that of a sketch with no budget. A lift's price grows by the
# last factor with each unit of it.
_FADINGS, _USUAL_FADING, _DEARER_LIFTS = (-3.5, 4.0), -2.0, 1.4
# Shares of the budget between which a try is good enough to trim; and the most tries.
_CLOSE, _TRIES = (0.93, 1.04), 4


class Budget(NamedTuple):
    """`measure` gives the cost of some strokes, in the unit of `limit`. `per_ink` is a first guess
    of the cost of a square pixel of ink."""

    limit: float
    measure: Callable[[Paths], float]
    per_ink: float


class Sketch(NamedTuple):
    """`shading` has each plate's strokes, the best first. One that `is_full` could use no more."""

    contours: Paths
    shading: list[Paths]
    is_full: bool


def sketch_plates(
    plates: Sequence[Pixels],
    angles: Sequence[float],
    attention: Attention,
    subject: Pixels | None,
    face: float,
    budget: Budget | None,
) -> Sketch:
    """A plate is a pen's share of ink, hatched at its angle in degrees. The first has contours.

    `subject` is the share of each pixel that is subject, if its outline is known. `face` is the
    width of its face in pens, or 0.
    """
    tones = np.asarray(1 - np.prod([1 - plate for plate in plates], 0), np.float32)
    guides = read_guides(tones, subject, min(max(face / _USUAL_FACE, 1), _MOST_SCALE))
    contours = _draw_contours(guides, attention, subject, budget)
    plates = [_leave_lights_bare(plates[0], attention)] if len(plates) == 1 else plates
    plates = [_soften_ground(plate, attention) for plate in plates]

    def shade(fading: float) -> list[Paths]:
        return [
            _shade(
                _fade(plate, attention, fading), angle, guides, attention, fading, contours, k > 0
            )
            for k, (plate, angle) in enumerate(zip(plates, angles, strict=True))
        ]

    if budget is None:
        return Sketch(contours, shade(_USUAL_FADING), is_full=False)
    left, per_ink = budget.limit - budget.measure(contours), budget.per_ink
    small = Attention._make(plane[::4, ::4] for plane in attention)
    fadings = np.linspace(*_FADINGS, 36)[::-1]
    inks = [16 * sum(_fade(x[::4, ::4], small, each).sum() for x in plates) for each in fadings]
    for _ in range(_TRIES):
        fading = float(np.interp(left / per_ink, inks, fadings))
        shading = shade(fading)
        cost = sum(map(budget.measure, shading))
        is_full = fading == _FADINGS[0] and cost <= left
        if (
            is_full
            or _CLOSE[0] < cost / left < _CLOSE[1]
            or (fading == _FADINGS[1] and cost > left)
        ):
            break
        per_ink = (cost + 1e-9) / (np.interp(-fading, -fadings, inks) + 1e-9)
    trimmed = [
        _trim(x, budget.measure, budget.measure(x) * left / max(cost, left)) for x in shading
    ]
    return Sketch(contours, trimmed, is_full)


def _draw_contours(
    guides: Guides, attention: Attention, subject: Pixels | None, budget: Budget | None
) -> Paths:
    on_subject = (
        1 - attention.ground if subject is None else np.minimum(2 * blur_pens(subject, 2), 1)
    )
    weights = on_subject * (1 + (_FACE_WEIGHTS[0] - 1) * attention.face)
    sigmas = np.full_like(weights, _CONTOUR_ROOM)
    canvas = Canvas(
        guides.contours.copy(), np.zeros_like(weights), weights, sigmas, guides.tangents
    )
    contours, gains = lay_strokes(canvas, _CONTOURING)
    contours = contours.take(np.argsort(-gains, kind="stable"))
    return _trim(contours, budget.measure, _CONTOUR_SHARE * budget.limit) if budget else contours


def _leave_lights_bare(tones: Pixels, attention: Attention) -> Pixels:
    weights = attention.face[::3, ::3] ** 4 + 1e-3 * (1 - attention.ground[::3, ::3]) + 1e-9
    bare = np.percentile(tones[::3, ::3], _BARE_PERCENTILE, weights=weights, method="inverted_cdf")
    bare = np.minimum(bare, np.float32(_MOST_BARE))
    return np.clip((tones - bare) / (1 - bare), 0, 1)


def _soften_ground(tones: Pixels, attention: Attention) -> Pixels:
    """It is a tone behind the subject, with no detail that would draw the eye."""
    ground = attention.ground
    soft = blur_pens(tones * ground, _GROUND_BLUR) / (blur_pens(ground, _GROUND_BLUR) + 1e-3)
    clear = np.clip(3 * blur_pens(ground, _GROUND_GAP) - 2, 1 - attention.rate, 1)
    return np.asarray(tones + ground * (_GROUND_INK * soft * clear - tones), np.float32)


def _fade(tones: Pixels, attention: Attention, fading: float) -> Pixels:
    faded = tones * attention.keep(fading)
    return faded * (1 - attention.ground * np.clip(4 - 4 * faded / _FAINTEST, 0, 1))


def _shade(
    wanted: Pixels,
    angle: float,
    guides: Guides,
    attention: Attention,
    fading: float,
    contours: Paths,
    is_tint: bool,
) -> Paths:
    """Hatching follows the grain of hair and cloth, and is calm and parallel on skin."""
    least, most = _SIGMAS
    sigmas = np.clip(_SIGMA_PER_SPACING * PEN / (blur_pens(wanted, 3) + 1e-3), least, most)
    sigmas += attention.face * (np.minimum(sigmas, 1.1 * least) - sigmas)
    # The picture is blurred less than the ink, so that no shading spills over its edges.
    fine, broad = blur_pens(wanted, 0.85 * least / PEN), blur_pens(wanted, 0.4 * most / PEN)
    residual = fine + (broad - fine) * ((sigmas - least) / (most - least)) ** 2
    weights = (
        1
        + (_FACE_WEIGHTS[1] - 1) * attention.face * (1 + attention.eyes)
        + (_GROUND_WEIGHT - 1) * attention.ground
    )
    calmness = (
        1
        + _CALM_ON_FACE * attention.face * (1 - attention.eyes)
        + _CALM_ON_GROUND * attention.ground
    )
    calm = np.complex64(_CALM * np.exp(-2j * np.radians(angle)))
    field = halve_angles(guides.grain / calmness + calm)
    # An eye is drawn closely, with no blur between its lid, its white and its pupil.
    residual += attention.eyes * (blur_pens(wanted, 0.7) - residual)
    sigmas += attention.eyes * (_EYE_SIGMA - sigmas)
    canvas = Canvas(residual, np.zeros_like(wanted), weights, sigmas, field)
    if not is_tint:
        ink_lines(canvas, contours)
    hand = _SHADING._replace(lift_price=_SHADING.lift_price * _DEARER_LIFTS**fading)
    return lay_strokes(canvas, hand)[0]


def _trim(strokes: Paths, measure: Callable[[Paths], float], limit: float) -> Paths:
    """The most of the first strokes that cost no more than the limit."""
    if measure(strokes) <= limit:
        return strokes
    count = bisect(range(len(strokes)), limit, key=lambda n: measure(strokes.take(np.arange(n))))
    return strokes.take(np.arange(max(count - 1, 0)))
