"""The tone of pieces that have a line of lead along every border. Lengths are in millimeters."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries
from vecart.output.plotter.fills import ARC_SEGMENTS, SOLID_COVER
from vecart.output.plotter.hatched_tones import DARK_COVER


class Lead(NamedTuple):
    """`cover` is the share of it that each pen should ink. `is_line` says that it gets one pass."""

    width: float
    cover: Floats
    is_line: bool


def allow_for_lead(
    pieces: Geometries, cover: Floats, lead: Lead, pen: float
) -> tuple[Geometries, Floats]:
    """What the plotted lead leaves of each piece, and the covers that keep the piece's ink.

    A piece of area A shows V beside the lead, and should get c V + c_lead (A - V) of each pen. The
    plotted lead leaves U, and inks k (A - U): it is a whole pen wide, or has a pass on each side.
    """
    width = pen if lead.is_line else lead.width
    shown, left = (
        shapely.buffer(pieces, -x / 2, quad_segs=ARC_SEGMENTS) for x in (lead.width, width)
    )
    whole, shown_area, left_area = (shapely.area(x)[:, None] for x in (pieces, shown, left))
    passes = min(2 * pen / width, 1) * (lead.cover >= DARK_COVER)
    inked = lead.cover > 0 if lead.is_line else np.maximum(lead.cover, passes)
    wanted = cover * shown_area + lead.cover * (whole - shown_area) - inked * (whole - left_area)
    rest = np.clip(wanted / np.maximum(left_area, 1e-9), 0, 1) * (cover > 0)
    # A solid piece runs under the lead, so that no hairline opens between the two.
    is_solid = cover.max(1) >= SOLID_COVER
    return np.where(is_solid, pieces, left), np.where(is_solid[:, None], cover, rest)
