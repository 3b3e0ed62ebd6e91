"""Glass that can be built: score the panel into pieces, choose their glass, and paint the faces."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from PIL import Image

from vecart.base.arrays import Geometries, Pixels
from vecart.errors import OptionError
from vecart.geometry.contours import region_above
from vecart.geometry.smooth_curves import outline_smoothly, smooth_lines
from vecart.geometry.vectors import as_pairs
from vecart.methods.cells.piece_colors import Stock, make_piece_layers, warn_of_one_color
from vecart.methods.cells.stained_glass import LEAD_COLOR
from vecart.methods.glazing.coloring import color_pieces
from vecart.methods.glazing.design import make_design
from vecart.methods.glazing.painting import paint_faces
from vecart.methods.glazing.rules import DEEPEST_BAY, LEAST_RADIUS, Limits, is_cuttable, measure_bay
from vecart.methods.glazing.splitting import split_panel
from vecart.model.document import Document, Pieces
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.picture.recognition.matting import read_matte
from vecart.picture.tones import adjust_tones, composite_on_paper, to_rgb_bytes
from vecart.raster.resampling import resize_without_ringing
from vecart.styles.job import Job
from vecart.styles.preparing import Look
from vecart.styles.request import Request

# Chosen: enough to paint a face that is a tenth of the picture across.
_ENOUGH_PIXELS = 1_000_000
# Millimeters between two pieces, which the shears for foil and for lead came take out. As the site
# Glass Tips gives them.
_FOIL_GAP, _CAME_HEART = 0.75, 1.5
# Millimeters. Chosen: about the narrowest came that is sold. A narrower line is foil and solder.
_NARROWEST_CAME = 3.0
# Millimeters. Chosen: the finest pixel, on which a tight curve has a radius of 13 pixels.
_FINEST_PIXEL = 0.75
# Pixels on the long side, for up to so many pieces, and at the most. Chosen for speed.
_USUAL_SIDE, _USUAL_PIECES, _LONGEST_SIDE = 400, 150, 1200
# Pixels. Derived: a piece must be wider than two steps of the search for a score.
_NARROWEST_PIECE = 7.5
# A share of its convex hull. Chosen: an outline that fills this much is the panel's own.
_CONVEX_SHARE = 0.985
# Chosen: the brown-black of glass paint, once fired.
_PAINT_COLOR = "#2e1c14"
# Millimeters. Chosen: how far a painted curve may stray, which is less than a brush's hair.
_PAINT_TOLERANCE = 0.06


class Glazing(NamedTuple):
    """The style's options. Lengths are in millimeters."""

    pieces: int
    lead: float
    min_piece: float
    stock: Stock
    paper: str | None
    tones: tuple[float, float, bool]


def draw_window(request: Request, how: Glazing) -> Document:
    job = Job(request, _ENOUGH_PIXELS, Look(crispness=0.6, is_solid=True))
    picture, width, height = job.picture, job.layout.width, job.layout.height
    alpha = None if picture.alpha is None else np.divide(picture.alpha, 255, dtype=np.float32)
    image = composite_on_paper(adjust_tones(picture, *how.tones), alpha, how.paper)
    side = min(_USUAL_SIDE * max(how.pieces / _USUAL_PIECES, 1) ** 0.5, _LONGEST_SIDE)
    pixel = max(max(width, height) / side, _FINEST_PIXEL)
    size = max(round(width / pixel), 2), max(round(height / pixel), 2)
    scale = np.divide((width, height), size)
    small = resize_without_ringing(image, *size)
    alpha = None if alpha is None else resize_without_ringing(alpha[None], *size)[0]

    gap = _CAME_HEART if how.lead >= _NARROWEST_CAME else _FOIL_GAP
    lead = max(how.lead, gap)
    least = max((how.min_piece + lead) / scale.min(), _NARROWEST_PIECE)
    limits = Limits(least, LEAST_RADIUS / _FINEST_PIXEL)
    panel, is_outline = _shape_panel(alpha, size, lead / 2 / scale.min(), limits)
    subject = _find_subject(job, small) if is_outline else alpha
    design = make_design(small, subject, picture.faces, least)
    pieces, scores = split_panel(design, panel, how.pieces, limits, request.seed)
    colors, weights = color_pieces(small, design, pieces, request.seed if job.is_auto else None)
    lines = np.array([panel.exterior, *(shapely.LineString(as_pairs(x)) for x in scores)])
    notes = _warn(how, pieces, gap)

    pieces, lines = (shapely.transform(x, lambda points: points * scale) for x in (pieces, lines))
    rgb = to_rgb_bytes(colors)
    glass, _ = make_piece_layers("glass", outline_smoothly(pieces), rgb, how.stock, weights)
    notes += warn_of_one_color(glass, rgb, how.stock)
    marks = paint_faces(picture, image, subject, lines, complex(width, height))
    paint = [Layer("paint", outline_smoothly(marks, _PAINT_TOLERANCE), Paint.solid(_PAINT_COLOR))]
    net = Layer("lead", smooth_lines(lines), Paint.solid(LEAD_COLOR), lead)
    layers = [*glass, *paint * bool(len(marks)), net]
    document = job.document(layers, paper=how.paper, size=complex(width, height))
    *placed, net = document.art_layers
    parts = Pieces(
        (*placed[: len(glass)],), document.page, gap, net.paths, (*placed[len(glass) :],)
    )
    report = {**document.report, "pieces": len(pieces), "gap_mm": gap}
    return replace(document, pieces=parts, report=report, notes=(*document.notes, *notes))


def _shape_panel(
    alpha: Pixels | None, size: tuple[int, int], inset: float, limits: Limits
) -> tuple[shapely.Polygon, bool]:
    """The middle of the frame's lead, and whether it is the picture's own outline.

    A convex outline is kept. Any other is set into a rectangle of plain glass, as one net must be.
    """
    box = shapely.box(0, 0, *size)
    shown = box if alpha is None else region_above(alpha, 0.5)
    if shown.area > _CONVEX_SHARE * shown.convex_hull.area:
        panel = _round_off(shown.convex_hull).buffer(-inset)
        if is_cuttable(panel, limits):
            return panel, True
    if not is_cuttable(panel := box.buffer(-inset), limits):
        raise OptionError(
            "The window is too narrow for one piece of glass and its lead. Use a larger size, or a "
            "smaller --min-piece or --lead."
        )
    return panel, False


def _round_off(hull: shapely.Polygon) -> shapely.Polygon:
    """A circle that was drawn in pixels is a circle again."""
    circle = hull.centroid.buffer(np.sqrt(hull.area / np.pi), quad_segs=64)
    return circle if circle.intersection(hull).area > _CONVEX_SHARE * hull.area else hull


def _find_subject(job: Job, small: Pixels) -> Pixels | None:
    if not (job.picture.subject and job.picture.subject.is_clear):
        return None
    color = Image.fromarray(
        job.picture.color[..., 0] if job.picture.color.shape[2] == 1 else job.picture.color
    )
    guide = np.atleast_3d(np.asarray(color.resize(small.shape[:0:-1], Image.Resampling.HAMMING)))
    return np.divide(read_matte(job.picture.subject.matte, guide), 255, dtype=np.float32)


def _warn(how: Glazing, pieces: Geometries, gap: float) -> list[str]:
    notes = []
    if len(pieces) < how.pieces:
        notes.append(
            f"The window has room for {len(pieces):,} of the {how.pieces:,} pieces. Use a larger "
            "size, or a smaller --min-piece or --lead."
        )
    if how.lead < gap:
        notes.append(f"The lead is {gap:g} mm wide, not {how.lead:g} mm: foil needs that gap.")
    rings = (shapely.get_coordinates(piece) @ np.array([1, 1j]) for piece in pieces)
    if bays := sum(measure_bay(ring) > DEEPEST_BAY for ring in rings):
        notes.append(
            f"{bays} of the pieces {'has' if bays == 1 else 'have'} a deep inside curve, which "
            "must be broken out in several scores. Try more --cells, or another --seed."
        )
    return notes
