"""Mosaic: divide into cells, and paint each in its mean color."""

from dataclasses import replace

from vecart.errors import OptionError
from vecart.methods.cells.division import (
    count_pixels_for_cells,
    divide_into_cells,
    measure_mean_colors,
)
from vecart.methods.cells.grout import cut_tiles, make_grout_layer, vary_tiles
from vecart.methods.cells.piece_colors import Stock, make_piece_layers, warn_of_one_color
from vecart.methods.cells.placement import CellUse, Placing
from vecart.methods.cells.seam_backing import make_backing_layer
from vecart.model.document import Document
from vecart.options.palette_file import read_palette
from vecart.picture.tones import adjust_tones, composite_on_paper, to_rgb_bytes
from vecart.styles.job import Job
from vecart.styles.job_notes import warn_of_merged_cells
from vecart.styles.preparing import Look
from vecart.styles.request import Request

# Chosen by eye: a narrower tile is lost in its joints.
_JOINTS_PER_TILE = 7


def draw(
    request: Request,
    *,
    cells: int,
    method: str,
    detail: float,
    alpha: float,
    grout: float,
    colors: int | None,
    palette: str | None,
    paper: str | None,
    gamma: float,
    contrast: float,
    invert: bool,
) -> Document:
    stock = Stock(colors, read_palette(palette) if palette else None, request.seed, request.effort)
    # Tiles with joints between them must be stout, as glass must.
    use = CellUse.PANES if grout else CellUse.TILES
    placing = Placing(cells, method, use, detail, request.seed, request.effort, alpha)
    look = Look(crispness=0.6, is_solid=True, keeps_pixels=method == "regions")
    job = Job(request, count_pixels_for_cells(placing), look)
    # A face's tiles are far smaller than the rest, and joints of one width would eat them.
    tapers = job.picture.importance is not None and job.is_automatic("grout")
    placing = job.frame_cells(placing, least=0 if tapers else _JOINTS_PER_TILE * grout)
    coverage, opacity = job.picture.coverage_and_opacity()
    image = composite_on_paper(adjust_tones(job.picture, gamma, contrast, invert), opacity, paper)
    parts, means, outline = divide_into_cells(image, coverage, placing)
    count = len(means)
    if grout:
        parts = cut_tiles(parts, job.in_pixels(grout), tapers)
        if count and not len(parts.polygons):
            raise OptionError(
                f"A grout of {grout:g} mm leaves no room for a tile. Use less, or a larger size."
            )
        means = measure_mean_colors(image, coverage, parts.polygons)
        if job.is_auto:
            means = vary_tiles(means, request.seed, parts.polygons if tapers else None)
    own_colors = to_rgb_bytes(means)
    tiles, rgb = make_piece_layers("tiles", parts.paths(parts.polygons), own_colors, stock)
    notes = warn_of_one_color(tiles, own_colors, stock)
    notes += warn_of_merged_cells(count, len(means), "--grout")
    if not grout:
        tiles.insert(0, make_backing_layer(parts.polygons, rgb, outline))
    # A machine leaves the joints bare, as does a drawing whose paper has a color.
    elif request.target == "print" and not paper and len(rgb):
        tiles.insert(0, make_grout_layer(outline, rgb))
    document = job.document(tiles, paper=paper)
    return replace(document, pieces=document.list_pieces(), notes=(*document.notes, *notes))
