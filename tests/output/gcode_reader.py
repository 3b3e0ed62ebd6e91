"""G-code as pygcode reads it, and an asymmetric picture to make some from."""

from typing import NamedTuple

import numpy as np
import pygcode
import shapely

import vecart

# An L, with y up: tall on the left, long at the bottom.
CORNERS = [(10, 10), (70, 10), (70, 20), (20, 20), (20, 50), (10, 50)]
PIXELS = np.ones((60, 80))
PIXELS[10:50, 10:20] = PIXELS[40:50, 10:70] = 0


class Move(NamedTuple):
    code: int
    is_on: bool
    end: tuple[float, float]
    words: dict[str, float]


def letter(**options):
    is_plotted = options.get("for_", "plotter") == "plotter"
    usual = {"for_": "plotter", "width": 80} | ({"fill": "outline"} if is_plotted else {})
    return vecart.trace(PIXELS, **usual | options)


def assert_is_the_letter(points, corners=CORNERS):
    assert shapely.hausdorff_distance(shapely.LineString(points), shapely.LinearRing(corners)) < 0.3


def run_gcode(content):
    """Each move in the plane, with the S and F that hold in it; and whether the tool is left on."""
    machine, moves, modal = pygcode.Machine(), [], {}
    has_power, is_down = False, False
    for text in content.decode("ascii").splitlines():
        assert len(text) < 80
        # Marlin shows what follows M0 on its screen.
        block = pygcode.Line("M0" if text.startswith("M0 ") else text).block
        words = {word.letter: word.value for word in block.words}
        modal |= {letter: words[letter] for letter in "SF" if letter in words}
        has_power = words["M"] in (3, 4) if words.get("M") in (2, 3, 4, 5) else has_power
        is_down = words["Z"] <= 0 if "Z" in words else is_down
        if "X" in words:
            machine.process_block(block)
            is_on = is_down or (has_power and modal["S"] > 0)
            end = (machine.pos.X, machine.pos.Y)
            moves.append(Move(int(words["G"]), is_on, end, modal | words))
    return moves, is_down or has_power


def first_stroke(moves):
    second_travel = [move.code for move in moves].index(0, 1)
    return [move.end for move in moves[:second_travel]]
