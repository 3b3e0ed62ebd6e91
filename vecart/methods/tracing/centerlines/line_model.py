"""The model of a drawn line: how far a shape may be from one of even width, and still count."""

from typing import NamedTuple, TypeVar

import shapely

from vecart.base.arrays import Floats

_Radius = TypeVar("_Radius", float, Floats)


class LineModel(NamedTuple):
    # Pixels by which an outline may be off.
    noise: float
    # Share of a pen's radius by which its line may swell or thin.
    swell: float
    # Pixels by which the outline of even a thin line may be off its edge, on average.
    least_misfit: float
    # Of the sides whose radius is near a pen's, the share that must be three times as near.
    evenness: float
    # Whether a line may thin out to nothing.
    has_tails: bool
    # The greatest ratio of radii within one line.
    widest_ratio: float
    # Margins within which the radii of separate lines are made one. It is at least the noise.
    snap: float
    # Pixels. How closely curves follow a center line.
    tolerance: float
    # Pixels between the samples on which curves are fitted.
    spacing: float
    # Widths of line that are worth leaving one piece of a region behind as a fill.
    widths_per_solid: float
    # Whether the corners that a round pen cannot reach are filled in.
    keeps_corners: bool = True
    # The picture's frame, if lines must be fills where they touch it, since only fills bleed.
    frame: shapely.Geometry | None = None

    def margin(self, radius: _Radius) -> _Radius:
        """The pixels by which a line's radius may differ from its pen's."""
        return self.noise + self.swell * radius

    def misfit(self, radius: float) -> float:
        """The pixels by which a region's outline may be off its lines' edge, on average."""
        return self.least_misfit + self.swell / 8 * radius


# Tuned on icons and emoji: what a program drew has one width, and a taper is a shape.
RULED = LineModel(
    noise=0.15,
    swell=0.04,
    least_misfit=0.16,
    evenness=0.75,
    has_tails=False,
    widest_ratio=1.1,
    snap=0.25,
    tolerance=0.1,
    spacing=1.0,
    widths_per_solid=6,
)
# Tuned on shots of drawings, whose maps have two pixels to each of the picture's.
BY_HAND = LineModel(
    noise=0.4,
    swell=0.25,
    least_misfit=0.65,
    evenness=0,
    has_tails=True,
    widest_ratio=2.5,
    snap=0.4,
    tolerance=0.3,
    spacing=2.0,
    widths_per_solid=2,
)
