"""Find the fullest drawing that a machine can make in a given time.

One number, the sparsity, runs from 0 for a style's fullest drawing to 1 for its barest. It fades
the ground and then the subject, and lowers the count. Each try is a whole job, timed as it will
run.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vecart.errors import OptionError
from vecart.model.document import Document
from vecart.picture.fading import NO_FADING
from vecart.picture.reading import hold_stream
from vecart.styles.request import Request, Spending

Make = Callable[[Request, Mapping[str, Any]], Document]

# Shares of the time: the least that a job should use, what it aims at, and the most. Chosen: the
# last leaves room for another controller's account of it.
_LEAST, _AIM, _MOST = 0.87, 0.96, 0.99
# Share of the time. Chosen: a job that takes less says why.
_NOTED = 0.85
# Chosen: the time seldom takes more than five tries to meet.
_MOST_TRIES = 9
# Sparsities, and what each makes of the fading and of the count. Chosen by eye: the ground goes
# first, since the face needs its count; and a subject stays in sight.
_SPARSITIES = 0, 0.25, 0.6, 1
_FADINGS, _COUNTS = (NO_FADING, 0, 1.2, 2.2), (1, 0.9, 0.55, 0.06)
# Chosen by eye: past this sparsity, a face is seldom known.
_TOO_SPARSE = 0.8
_TOO_BARE = (
    "So little time leaves this style very few marks. Allow more --minutes, or use a smaller size "
    "or lines --pattern sketch."
)
# Chosen by eye: where the count of marks decides the time, more fading only loses the subject.
_COUNTED_FADING = 0.4
# Seconds. Chosen: a sketch has then only its main contours.
_BAREST_SKETCH = 30.0


class _Try(NamedTuple):
    sparsity: float
    seconds: float
    document: Document


def meet_time_limit(make: Make, request: Request, own: Mapping[str, Any], limit: float) -> Document:
    """`limit` is in seconds."""
    request = request._replace(source=hold_stream(request.source))
    is_sketch = own.get("pattern") == "sketch"
    best = (_fit_sketch if is_sketch else _search_sparsity)(make, request, own, limit)
    if best.seconds > limit:
        least = math.ceil(best.seconds / 6 / _MOST) / 10
        raise OptionError(
            f"minutes: the least that this job can take is {least:g}. Allow that, or use a smaller "
            "size or a higher --feed."
        )
    notes = [_TOO_BARE] * (best.sparsity > _TOO_SPARSE)
    if best.seconds < _NOTED * limit and best.document.shape_count:
        is_full = best.document.is_full if is_sketch else best.sparsity == 0
        why = "more would not make it better" if is_full else "the next fuller one takes too long"
        notes += [
            f"The job takes {best.seconds / 60:.1f} of its {limit / 60:g} minutes, since {why}."
        ]
    return replace(best.document, notes=(*best.document.notes, *notes))


def _time(make: Make, request: Request, own: Mapping[str, Any], sparsity: float) -> _Try:
    document = make(request, own)
    return _Try(sparsity, document.report["estimated_seconds"], document)


def _fit_sketch(make: Make, request: Request, own: Mapping[str, Any], limit: float) -> _Try:
    """A sketch keeps its own budget, but does not know its travel until it is ordered."""
    seconds, tries = max(_AIM * limit, _BAREST_SKETCH), []
    for _ in range(_MOST_TRIES // 2):
        last = _time(make, request._replace(spending=Spending(seconds=seconds)), own, 0)
        tries.append(last)
        can_shrink = last.seconds > _MOST * limit and seconds > _BAREST_SKETCH
        can_grow = last.seconds < _LEAST * limit and not last.document.is_full
        if not (can_shrink or can_grow):
            break
        seconds = max(seconds * _AIM * limit / max(last.seconds, seconds / 2), _BAREST_SKETCH)
    return _choose_best(tries, limit)


def _search_sparsity(make: Make, request: Request, own: Mapping[str, Any], limit: float) -> _Try:
    """By false position on the logarithm of the time, kept away from the ends of its bracket."""
    is_counted = request.target == "laser" or request.style.is_timed_by_count(request.settings)
    most_fading = _COUNTED_FADING if is_counted else math.inf

    def attempt(sparsity: float) -> _Try:
        fading, count = (np.interp(sparsity, _SPARSITIES, x) for x in (_FADINGS, np.log(_COUNTS)))
        spending = Spending(min(float(fading), most_fading), math.exp(count))
        thinned = request.style.thin_out(request.settings, spending.share)
        return _time(make, request._replace(spending=spending), {**own, **thinned}, sparsity)

    tries = [attempt(_SPARSITIES[2])]
    while len(tries) < _MOST_TRIES and not _LEAST * limit <= tries[-1].seconds <= _MOST * limit:
        over = max((x for x in tries if x.seconds > _MOST * limit), default=None, key=_by_sparsity)
        under = min(
            (x for x in tries if x.seconds <= _MOST * limit), default=None, key=_by_sparsity
        )
        if over and under:
            logs = np.log(np.add([_AIM * limit, over.seconds, under.seconds], 1))
            share = np.clip((logs[1] - logs[0]) / (logs[1] - logs[2]), 0.15, 0.85)
            sparsity = over.sparsity + float(share) * (under.sparsity - over.sparsity)
        elif (sparsity := float(over is not None)) == tries[-1].sparsity:
            break
        tries.append(attempt(sparsity))
    return _choose_best(tries, limit)


def _by_sparsity(attempt: _Try) -> float:
    return attempt.sparsity


def _choose_best(tries: list[_Try], limit: float) -> _Try:
    """The longest that fits and draws something, or else the shortest that draws."""
    drawn = [x for x in tries if x.document.shape_count] or tries
    fitting = [x for x in drawn if x.seconds <= _MOST * limit]
    if fitting:
        return max(fitting, key=lambda x: (min(x.seconds, _LEAST * limit), -x.sparsity))
    return min(drawn, key=lambda x: x.seconds)
