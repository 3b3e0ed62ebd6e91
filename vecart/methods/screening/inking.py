"""From an image to a plane of coverage for each ink."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Pixels
from vecart.base.colors import CMYK, is_lighter_than_paper, parse_color
from vecart.errors import OptionError
from vecart.methods.screening.separation import Press, limit_total_ink, separate_image
from vecart.model.inks import Ink, parse_inks
from vecart.options.catalog import MOST_CELLS, USUAL_BLACK, USUAL_INK_LIMIT
from vecart.options.machine import Machine
from vecart.picture.press_profile import separate_with_profile
from vecart.raster.color_spaces import luma, measure_luminance, parse_colors

# Levels of 255, in the paper's brightest channel. Chosen: inks that multiply barely show below it.
_DARKEST_PROCESS_PAPER = 64
# Percent. Derived: four solid inks, which leaves a profile's own limit in force.
_NO_INK_LIMIT = 400


class Inking(NamedTuple):
    """The options that say what is printed with, and on what."""

    inks: str
    paper: str | None
    linear: bool = False  # whether dots mix in linear light, or on stored values
    black: float | None = None  # how much black CMYK uses, from 0 to 1
    limit: float | None = None  # the greatest total of ink, in percent
    profile: bytes | None = None  # a press's ICC profile
    ceiling: float = 1.0  # the greatest share of any one ink

    def check(self, target: str, dots_an_ink: int) -> None:
        inks = parse_inks(self.inks, self.paper)
        if len(inks) * dots_an_ink > MOST_CELLS:
            raise OptionError(
                f"A drawing can have {MOST_CELLS:,} dots in all. "
                f"With {len(inks)} inks, ask for at most {MOST_CELLS // len(inks):,}."
            )
        if self.inks != CMYK and (self.profile or self.black is not None):
            raise OptionError("black and profile are for process inks. Add --inks cmyk.")
        if self.profile and (self.black is not None or self.linear):
            raise OptionError("A profile sets its own black and tone. Leave out black and linear.")
        paper = parse_color(self.paper or "white")
        if target == "laser":
            if len(inks) > 1:
                raise OptionError("A laser cuts one sheet, so it cannot mix inks. Give one ink.")
        elif self.inks == CMYK and max(paper) < _DARKEST_PROCESS_PAPER:
            raise OptionError("CMYK would not show on paper this dark. Name light inks instead.")
        elif len(inks) == 1 and parse_color(inks[0].color) == paper:
            raise OptionError(
                f"Ink of {inks[0].name} would not show on paper of the same color. "
                "Choose another paper or ink."
            )

    def plates(
        self, image: Pixels, opacity: Pixels | None, machine: Machine
    ) -> list[tuple[Ink, Pixels]]:
        """Each ink, with a one-channel image of the share of the paper that it covers."""
        inks = parse_inks(self.inks, self.paper)
        if self.profile:
            limit = (self.limit or _NO_INK_LIMIT) / 100
            shares = limit_total_ink(separate_with_profile(image, self.profile), limit)
        elif len(inks) > 1:
            shares = separate_image(image, self.press())
        else:
            shares = self._separate_one_ink(image, inks[0], machine)
        shares = np.minimum(shares, self.ceiling)
        if opacity is not None:
            shares = shares * opacity
        return [(ink, shares[k, None]) for k, ink in enumerate(inks)]

    def press(self) -> Press:
        inks = parse_inks(self.inks, self.paper)
        black = USUAL_BLACK if self.black is None else self.black
        return Press(
            parse_colors([self.paper or "white"])[0],
            parse_colors(ink.color for ink in inks),
            np.array([ink.overprints for ink in inks]),
            (self.limit or USUAL_INK_LIMIT) / 100,
            black if self.inks == CMYK else None,
            self.linear,
            self.ceiling,
        )

    def _separate_one_ink(self, image: Pixels, ink: Ink, machine: Machine) -> Pixels:
        """1 - gray, as in the halftoning paper; or the gray itself, where dots are the light."""
        gray = measure_luminance(image) if self.linear else luma(image)
        if machine.target == "laser":
            dots_are_light = machine.holes == "light"
        else:
            dots_are_light = is_lighter_than_paper(ink.color, self.paper)
        most = min((self.limit or _NO_INK_LIMIT) / 100, 1)
        return np.clip(gray if dots_are_light else 1 - gray, 0, most)
