"""Numbers and capitals in single lines, for a beam to engrave or a pen to draw.

A loose piece may be picked up either way round, so no digit is another one turned over: the 6 has
a curved back and the 9 a straight one, the 1 has a flag, and the 8 a small head.
"""

import unicodedata
from dataclasses import replace

import numpy as np

from vecart.base.arrays import Floats, Ints, Points, offsets_of, owners_of
from vecart.geometry.paths import NODE, THROUGH, Paths
from vecart.geometry.vectors import along_arc, as_pairs

# Units of the design below. Chosen: narrow digits, with clear space between two burnt lines.
_WIDTH, _HEIGHT, _PITCH = 4.0, 7.0, 5.6
# Nodes as x and y, with y down. A third value is the degrees through which an arc turns, clockwise,
# on its way to that node.
_DESIGNS: tuple[tuple[tuple[float, ...], ...], ...] = (
    ((0, 2), (2, 0, 90), (4, 2, 90), (4, 5), (2, 7, 90), (0, 5, 90), (0, 2)),
    ((0.5, 1.7), (2.6, 0), (2.6, 7)),
    ((0, 2), (2, 0, 90), (4, 2, 90), (3.4, 3.4, 45), (0, 7), (4, 7)),
    ((0.2, 0), (3.8, 0), (1.8, 2.7), (4, 4.85, 90), (1.9, 7, 90), (0, 5.9, 60)),
    ((3, 7), (3, 0), (0, 5), (4, 5)),
    ((3.7, 0), (0.6, 0), (0.3, 3.3), (1.9, 2.7, 45), (4, 4.85, 90), (1.9, 7, 90), (0, 5.9, 60)),
    ((3.3, 0), (0, 4, -80), (0, 5), (2, 7, -90), (4, 5, -90), (2, 3, -90), (0, 5, -90)),
    ((0, 0), (4, 0), (1.3, 7)),
    (
        *((2, 3), (0.5, 1.5, 90), (2, 0, 90), (3.5, 1.5, 90), (2, 3, 90)),
        *((0, 5, -90), (2, 7, -90), (4, 5, -90), (2, 3, -90)),
    ),
    ((4, 2), (2, 4, 90), (0, 2, 90), (2, 0, 90), (4, 2, 90), (4, 7)),
)

# The same, as text: a bar parts two strokes, and a space two nodes.
_LETTERS = {
    "A": "0,7 2,0 4,7|0.7,4.6 3.3,4.6",
    "B": "0,3.3 2.1,3.3 3.7,1.65,-90 2.1,0,-90 0,0 0,7 2.2,7 4,5.15,-90 2.1,3.3,-90",
    "C": "3.9,1.3 2,0,-70 0,2,-90 0,5 2,7,-90 3.9,5.7,-70",
    "D": "0,0 1.5,0 4,2.5,90 4,4.5 1.5,7,90 0,7 0,0",
    "E": "4,0 0,0 0,7 4,7|0,3.4 3,3.4",
    "F": "4,0 0,0 0,7|0,3.4 3,3.4",
    "G": "3.9,1.3 2,0,-70 0,2,-90 0,5 2,7,-90 4,5,-90 4,3.8 2.2,3.8",
    "H": "0,0 0,7|0,3.4 4,3.4|4,0 4,7",
    "I": "0.8,0 3.2,0|2,0 2,7|0.8,7 3.2,7",
    "J": "4,0 4,5 2,7,90 0,5,90",
    "K": "0,0 0,7|3.8,0 0,4.4|1.3,2.9 4,7",
    "L": "0,0 0,7 4,7",
    "M": "0,7 0,0 2,4.2 4,0 4,7",
    "N": "0,7 0,0 4,7 4,0",
    "O": "0,2 2,0,90 4,2,90 4,5 2,7,90 0,5,90 0,2",
    "P": "0,7 0,0 2,0 4,2,90 2,4,90 0,4",
    "Q": "0,2 2,0,90 4,2,90 4,5 2,7,90 0,5,90 0,2|2.3,4.8 4,7",
    "R": "0,7 0,0 2,0 4,2,90 2,4,90 0,4|2,4 4,7",
    "S": "3.8,1 2,0,-60 0.2,1.7,-90 2,3.4,-80 4,5.2,80 2,7,90 0,5.9,60",
    "T": "0,0 4,0|2,0 2,7",
    "U": "0,0 0,5 2,7,-90 4,5,-90 4,0",
    "V": "0,0 2,7 4,0",
    "W": "0,0 0.8,7 2,2.8 3.2,7 4,0",
    "X": "0,0 4,7|4,0 0,7",
    "Y": "0,0 2,3.8 4,0|2,3.8 2,7",
    "Z": "0,0 4,0 0,7 4,7",
    "#": "1.5,0.5 0.7,6.5|3.3,0.5 2.5,6.5|0.2,2.4 4,2.4|0,4.6 3.8,4.6",
    "/": "3.5,0 0.5,7",
    "-": "0.7,4 3.3,4",
}


def spell_in_capitals(text: str) -> str:
    """Without accents, and with spaces for other signs. Nothing, if a letter is not a Latin one."""
    bare = [x for x in unicodedata.normalize("NFKD", text.upper()) if not unicodedata.combining(x)]
    if not all(x.isascii() for x in bare if x.isalnum()):
        return ""
    return " ".join("".join(x if x.isalnum() or x in _LETTERS else " " for x in bare).split())


def draw_text(text: str, start: complex, height: float, room: float) -> Paths:
    """From the middle of its left end. It is smaller if it would be longer than `room`."""
    scale, strokes = min(height / _HEIGHT, room / (_PITCH * len(text))), []
    for place, letter in enumerate(text):
        corner = start + scale * (place * _PITCH - 0.5j * _HEIGHT)
        for design in (_DESIGNS[int(letter)],) if letter.isdigit() else _read_letter(letter):
            strokes.append(_draw_stroke(design).moved((scale, scale), (corner.real, corner.imag)))
    return Paths.concatenate(strokes)


def _read_letter(letter: str) -> list[tuple[tuple[float, ...], ...]]:
    strokes = _LETTERS[letter].split("|") if letter != " " else []
    return [tuple(tuple(map(float, node.split(","))) for node in x.split()) for x in strokes]


def aspects_of(numbers: Ints) -> Floats:
    """Each number's width over its height."""
    return (_WIDTH + _PITCH * (_count_digits(numbers) - 1)) / _HEIGHT


def draw_numbers(numbers: Ints, centers: Points, heights: Floats) -> Paths:
    """A stroke for each digit. Each number is upright, and fills a box about its center."""
    counts = _count_digits(numbers)
    offsets = offsets_of(counts)
    number = owners_of(offsets)
    place = np.arange(offsets[-1]) - offsets[number]
    digits = numbers[number] // 10 ** (counts[number] - 1 - place) % 10
    strokes = Paths.concatenate([_draw_stroke(design) for design in _DESIGNS]).take(digits)

    corners = place * _PITCH - _HEIGHT * (aspects_of(numbers)[number] + 1j) / 2
    digit = owners_of(strokes.rings)
    points = (strokes.points @ np.array([1, 1j]) + corners[digit]) / _HEIGHT
    return replace(
        strokes, points=as_pairs(centers[number[digit]] + heights[number[digit]] * points)
    )


def _count_digits(numbers: Ints) -> Ints:
    return np.char.str_len(numbers.astype(str)).astype(np.int64)


def _draw_stroke(design: tuple[tuple[float, ...], ...]) -> Paths:
    nodes = np.array([complex(*node[:2]) for node in design])
    arcs = np.flatnonzero([len(node) == 3 for node in design])
    halves = np.radians([design[k][2] for k in arcs]) / 2
    points = np.insert(nodes, arcs, along_arc(nodes[arcs - 1], nodes[arcs], halves, 0.5))
    codes = np.insert(np.full(len(nodes), NODE, np.uint8), arcs, THROUGH)
    return Paths(as_pairs(points), codes, np.array([0, len(points)]), np.arange(2))
