"""From an image to a plane of coverage for each ink."""

from typing import NamedTuple

import numpy as np

from vecart.arrays import Pixels
from vecart.drawing import paint
from vecart.errors import OptionError
from vecart.inks import CMYK, Ink, inks_of, is_lighter
from vecart.options import MOST_CELLS, Common
from vecart.picture.colour import linear_light
from vecart.picture.profile import through_profile
from vecart.segment.raster import luma
from vecart.segment.separation import Press, separated, within
from vecart.spec import Spec
from vecart.units import rgb

_USUAL_BLACK, _USUAL_LIMIT = 1.0, 300.0
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)


class Inking(NamedTuple):
    """The options that say what is printed with, and on what."""

    inks: str
    paper: str | None
    linear: bool = False
    black: float | None = None
    limit: float | None = None
    profile: bytes | None = None

    def check(self, common: Common, dots_an_ink: int) -> None:
        inks = inks_of(self.inks, self.paper)
        if len(inks) * dots_an_ink > MOST_CELLS:
            raise OptionError(
                f"A drawing can have {MOST_CELLS:,} dots in all. "
                f"With {len(inks)} inks, ask for at most {MOST_CELLS // len(inks):,}."
            )
        if self.inks != CMYK and (self.profile or self.black is not None):
            raise OptionError("black and profile are for process inks. Add --inks cmyk.")
        if self.profile and (self.black is not None or self.linear):
            raise OptionError("A profile sets its own black and tone. Leave out black and linear.")
        if common.get("for_") == "laser":
            if len(inks) > 1:
                raise OptionError("A laser cuts one sheet, so it cannot mix inks. Give one ink.")
        elif self.inks == CMYK and max(rgb(self.paper or "white")) < 64:
            raise OptionError("CMYK would not show on paper this dark. Name light inks instead.")
        elif len(inks) == 1 and rgb(inks[0].colour) == rgb(self.paper or "white"):
            raise OptionError(
                f"Ink of {inks[0].name} would not show on paper of the same color. "
                "Choose another paper or ink."
            )

    def plates(self, image: Pixels, opacity: Pixels | None, spec: Spec) -> list[tuple[Ink, Pixels]]:
        """Each ink, with a one-channel image of the share of the paper that it covers."""
        inks = inks_of(self.inks, self.paper)
        if self.profile:
            shares = within(through_profile(image, self.profile), (self.limit or 400) / 100)
        elif len(inks) > 1:
            shares = separated(image, self.press())
        else:
            grey = _luminance(image) if self.linear else luma(image)
            on_laser = spec.target == "laser"
            light = spec.holes == "light" if on_laser else is_lighter(inks[0].colour, self.paper)
            shares = np.clip(grey if light else 1 - grey, 0, 1)
            if self.limit:
                shares *= min(self.limit / 100, 1)
        shares = shares if opacity is None else shares * opacity
        return [(ink, shares[k, None]) for k, ink in enumerate(inks)]

    def press(self) -> Press:
        inks = inks_of(self.inks, self.paper)
        black = _USUAL_BLACK if self.black is None else self.black
        return Press(
            paint(self.paper or "white")[0] / 255,
            np.vstack([paint(ink.colour) for ink in inks]) / 255,
            np.array([ink.overprints for ink in inks]),
            (self.limit or _USUAL_LIMIT) / 100,
            black if self.inks == CMYK else None,
            self.linear,
        )


def _luminance(image: Pixels) -> Pixels:
    light = linear_light(np.linspace(0, 1, 4096)).astype(np.float32)[
        np.rint(4095 * image).astype(np.int16)
    ]
    return light if len(light) == 1 else np.einsum("c,cyx->yx", _LUMINANCE, light)[None]
