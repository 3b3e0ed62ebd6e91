"""Halftone: separate into plates, divide each into cells, and shrink each cell to a dot."""

from dataclasses import replace

from vecart.methods.cells.division import count_pixels_for_cells
from vecart.methods.cells.placement import CellUse, Placing
from vecart.methods.screening.grids import choose_lattices
from vecart.methods.screening.inking import Inking
from vecart.methods.screening.polygon_dots import (
    make_dot_layers,
    make_shares_printable,
    screen_plates,
)
from vecart.model.document import Document
from vecart.model.inks import parse_inks
from vecart.options.catalog import USUAL_DOTS
from vecart.output.laser.holes import choose_laser_cell_count
from vecart.picture.press_profile import read_profile
from vecart.picture.tones import adjust_tones
from vecart.styles.ink_plates import separate_picture
from vecart.styles.job import Job
from vecart.styles.preparing import Look
from vecart.styles.request import Request
from vecart.styles.screen_options import Screen


def draw(
    request: Request,
    *,
    cells: int | None,
    method: str,
    detail: float,
    alpha: float,
    lpi: float | None,
    grid: str,
    angle: float | None,
    dot_shape: str,
    inks: str,
    paper: str | None,
    black: float | None,
    ink_limit: float | None,
    plate_limit: float,
    profile: str | None,
    dot_gain: float,
    min_dot: float,
    min_gap: float,
    linear: bool,
    gamma: float,
    contrast: float,
    invert: bool,
) -> Document:
    inking = Inking(inks, paper, linear, black, ink_limit, read_profile(profile), plate_limit / 100)
    placing = Placing(
        cells or USUAL_DOTS, method, CellUse.DOTS, detail, request.seed, request.effort, alpha
    )
    screen = Screen(lpi, grid, angle, min_gap)
    screen.check(method)
    if grid != "none":
        detail = 0.0
    inking.check(request.target, 1 if lpi else placing.cells)
    estimate = screen.estimate_cells(placing.cells, request.settings)
    look = Look(is_pierced=True, keeps_pixels=method == "regions")
    job = Job(request, count_pixels_for_cells(placing._replace(cells=estimate)), look)
    if lpi:
        area = job.layout.width * job.layout.height
        cells = screen.count_cells(area, len(parse_inks(inks, paper)), job.machine)
        placing = placing._replace(cells=cells)
        count_pixels_for_cells(placing)  # refuses more cells than the method can make
    placing = job.frame_cells(placing, len(parse_inks(inks, paper)), 3 * max(min_dot, min_gap))
    coverage, opacity = job.picture.coverage_and_opacity()
    if request.target == "laser":
        covered = 1.0 if coverage is None else float(coverage.mean())
        area = job.layout.width * job.layout.height / (1 + detail)
        count = choose_laser_cell_count(cells, USUAL_DOTS, area, covered, job.machine)
        placing = placing._replace(cells=max(round(job.count_share * count), 1))

    image = adjust_tones(job.picture, gamma, contrast, invert)
    inking, inks_used, plates, notes = separate_picture(job, inking, image, opacity)
    area = job.layout.width * job.layout.height
    notes = (*notes, *screen.list_warnings(request.settings, placing, area))
    lattices = []
    if grid != "none":
        pitch = job.in_pixels(screen.measure_pitch(area / placing.cells))
        lattices = choose_lattices(grid, angle, pitch, inks_used, paper)
    screens = screen_plates(plates, coverage, placing, inking.press(), lattices)
    layers = []
    for ink, (parts, shares) in zip(inks_used, screens, strict=True):
        printable = make_shares_printable(parts, shares, dot_gain, job.in_pixels(min_dot))
        layers += make_dot_layers(
            ink, parts, printable, request.target, dot_shape == "round", job.in_pixels(min_gap)
        )
    document = job.document(layers, paper=paper)
    found = {"cells": placing.cells} if request.target == "laser" else {}
    return replace(document, profile=inking.profile, notes=(*document.notes, *notes), found=found)
