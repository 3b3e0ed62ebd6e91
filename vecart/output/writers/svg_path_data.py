"""SVG path data: short, relative, and free of drift."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vecart.base.arrays import Bools, Floats, Ints, owners_of
from vecart.geometry.paths import CONTROL, NODE, THROUGH, Paths, half_turns

# SVG's commands, and names for their indices. After _NONE, numbers continue the last command.
_LETTERS = np.array(["", "M", "m", "l", "h", "v", "c", "a", "z"], object)
_NONE, _START, _MOVE, _LINE, _ACROSS, _DOWN, _CUBIC, _ARC, _CLOSE = range(9)


def decimal(value: float, places: int) -> str:
    text = f"{value:.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def path_data(paths: Paths, breaks: Ints, places: int) -> list[str]:
    """One `d` attribute for each run of shapes between two of `breaks`.

    Points are rounded before they are subtracted, so errors do not add up along a path and
    neighbors still share their borders.
    """
    unit = 10.0**places
    points = np.rint(paths.points * unit).astype(np.int64)
    path_starts = paths.rings[paths.shapes[breaks]]
    # Each point is relative to the node before it, and the first of a path to the origin.
    last_node = np.maximum.accumulate(np.where(paths.codes == NODE, np.arange(len(points)), 0))
    steps = points - points[np.roll(last_node, 1)]
    steps[path_starts[:-1]] = points[path_starts[:-1]]

    firsts, lasts = paths.rings[:-1], paths.rings[1:] - 1
    closing = lasts[(points[firsts] == points[lasts]).all(1) & (lasts - firsts > 2)]
    commands = _choose_commands(paths, steps, path_starts[:-1])
    needless = _find_needless_lines(paths, steps, commands, closing)
    commands[needless] = _NONE
    commands[(commands == _LINE) & (np.roll(commands, 1) == _LINE)] = _NONE

    words = _spell_steps(steps, commands, places)
    words[needless] = ""
    words[closing, 2] += _LETTERS[_CLOSE]
    _spell_arcs(paths, places, words)
    flat = words.ravel().tolist()
    return ["".join(flat[3 * start : 3 * stop]) for start, stop in pairwise(path_starts.tolist())]


def _choose_commands(paths: Paths, steps: Ints, path_starts: Ints) -> Ints:
    """The command that stands before each point's numbers."""
    codes, follows_node = paths.codes, np.roll(paths.codes, 1) == NODE
    commands = np.where(steps[:, 1] == 0, _ACROSS, np.where(steps[:, 0] == 0, _DOWN, _LINE))
    commands[(codes != NODE) | ~follows_node] = _NONE
    commands[(codes == CONTROL) & follows_node] = _CUBIC
    commands[codes == THROUGH] = _ARC
    commands[paths.rings[:-1]] = _MOVE
    commands[path_starts] = _START
    return commands


def _find_needless_lines(paths: Paths, steps: Ints, commands: Ints, closing: Ints) -> Bools:
    """Lines of no length, and the last line of a closed ring, which `z` draws."""
    is_line = (commands >= _LINE) & (commands <= _DOWN)
    # A ring of two points keeps its line even at no length: it is a pen's tap.
    needless = is_line & ~steps.any(1) & (np.diff(paths.rings) > 2)[owners_of(paths.rings)]
    needless[closing] |= is_line[closing]
    return needless


def _spell_steps(steps: Ints, commands: Ints, places: int) -> NDArray[np.object_]:
    """(n, 3) strings: each point's letter, x and y. `steps` are in units of the last place."""
    # Few different numbers occur, so each is formatted once. Counting finds them sooner than
    # sorting does, unless they lie far apart.
    low, span = steps.min(initial=0), np.ptp(steps) if steps.size else 0
    if span < steps.size:
        is_used = np.bincount((steps - low).ravel()) > 0
        values, (x, y) = low + np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[steps - low].T
    else:
        values = np.unique(steps)
        x, y = np.searchsorted(values, steps).T
    unit = 10.0**places
    bare = np.array([_spell_number(value / unit, places) for value in values.tolist()], object)
    # A letter or a minus sign parts two numbers as well as a space does.
    spaced = np.where(values < 0, bare, " " + bare)

    words = np.empty((len(steps), 3), object)
    words[:, 0] = _LETTERS[commands]
    words[:, 1] = np.where(commands == _NONE, spaced[x], bare[x])
    words[:, 2] = spaced[y]
    words[commands == _ACROSS, 2] = ""
    words[commands == _DOWN, 1] = ""
    words[commands == _DOWN, 2] = bare[y[commands == _DOWN]]
    return words


def _spell_number(value: float, places: int) -> str:
    text = decimal(abs(value), places).lstrip("0") or "0"
    return f"-{text}" if value < 0 else text


def measure_written_arcs(paths: Paths, unit: float) -> tuple[Ints, Floats, Floats, Bools]:
    """Each arc's middle point, its half turn t, its rounded chord, and whether it is flat.

    It bows by about chord |t| / 4, and is flat if that is under a quarter of the last place.
    """
    middles = np.flatnonzero(paths.codes == THROUGH)
    start, middle, end = (paths.points[middles + step] for step in (-1, 0, 1))
    turns = half_turns(start, middle, end)
    chords = np.linalg.norm(np.rint(end * unit) - np.rint(start * unit), axis=1)
    return middles, turns, chords / unit, chords * np.abs(turns) < 1


def _spell_arcs(paths: Paths, places: int, words: NDArray[np.object_]) -> None:
    """Replace the words of each arc's middle point with its radii and flags.

    An arc that turns by 2 t has the radius chord / (2 sin |t|). That has one place more than a
    point: the dots of an even screen would all round it the same way.
    """
    arcs = (each.tolist() for each in measure_written_arcs(paths, 10.0**places))
    for middle, t, chord, is_flat in zip(*arcs, strict=True):
        if is_flat:
            words[middle] = "l", "", ""
        else:
            radius = _spell_number(chord / (2 * np.sin(abs(t))), places + 1)
            words[middle] = "a", f"{radius} {radius}", f" 0 0 {int(t > 0)}"
