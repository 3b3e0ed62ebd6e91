"""Run a job, and hold its files to what every job promises."""

import contextlib
import re
import warnings
from dataclasses import replace

import numpy as np
import scipy
import shapely

import vecart
from tests import crafts
from tests.output.laser.promises import find_broken_promises
from tests.sweep import readers
from tests.sweep.pictures import expected_picture, write_inputs
from tests.sweep.refusals import conflicts_of, cure
from tests.sweep.tones import assert_alike, assert_rightly_empty, assert_tone
from vecart.api import STYLES
from vecart.output.export import encode_document
from vecart.output.parts.pattern import draw_pattern

RENDERERS = {"pdf": readers.render_pdf, "eps": readers.render_eps, "png": readers.render_png}
PATH_READERS = {"dxf": readers.read_dxf, "gcode": readers.read_gcode, "hpgl": readers.read_hpgl}
# Millimeters: the rounding of a coordinate, and the step at which two paths are compared.
ROUNDING, STEP = 0.011, 0.2
# After these, the tool is not on along just the drawing's paths.
WARNS_OF_PATHS = "the pen may never lift|leaves the beam off"
# The share of jobs that may be refused or empty.
MOST_UNDRAWN = 0.15


def check_job(job, folder, cures_left=3):
    """Gives "drawn", "empty" or "refused", and raises if the job is at fault."""
    write_inputs(job, folder)
    path = folder / f"out.{job.format}"
    try:
        with contextlib.chdir(folder), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("always", vecart.VecartWarning)
            drawing = STYLES[job.style]("picture.png", **job.options)
            drawing.save(path)
    except vecart.OptionError as error:
        _check_refusal(job, str(error), folder, cures_left)
        return "refused"
    notes = " ".join(str(warning.message) for warning in caught)
    return (
        _check_craft(job, drawing, folder)
        if job.is_craft
        else _check_files(job, drawing, path, notes)
    )


def _check_refusal(job, message, folder, cures_left):
    assert not list(folder.glob("out*")), "a refused job left a file"
    if not any(words in message for words in conflicts_of(job)):
        cured = cure(job, message)
        assert cured, f"refused for no known reason: {message}"
        assert cures_left, f"the advice does not help: {message}"
        check_job(cured, folder, cures_left - 1)


def _check_craft(job, drawing, folder):
    for path in folder.glob("out*"):
        _check_plate_or_key(path)
    document, used = drawing._document, drawing.settings
    if job.style == "glass":
        pattern = encode_document(draw_pattern(document, document.pieces), "svg")
        pieces = crafts.assert_buildable(pattern, used["min_piece"], drawing.report["gap_mm"])
        assert len(pieces) == used["cells"] or "has room for" in " ".join(drawing.notes)
        return "drawn"
    sheets = [replace(x, export=x.export._replace(tile=None)) for x in document.sheets.values()]
    assert len(list(folder.glob(f"out-*.{job.format}"))) == len(sheets)
    svgs = [encode_document(sheet, "svg") for sheet in sheets]
    if used["sheets"] == "stencils":
        crafts.assert_stencils(svgs, used["min_web"], used["min_hole"], used["kerf"])
    else:
        crafts.assert_layers(svgs, used["min_web"], used["kerf"])
    return "drawn"


def _check_files(job, drawing, path, notes):
    svg = (
        path.read_bytes() if job.format == "svg" else encode_document(_with_export(drawing), "svg")
    )
    size, layers = _check_svg(svg)
    picture = expected_picture(job, path.parent)
    for other in path.parent.glob("out-*"):
        _check_plate_or_key(other)
    art = [layer for layer in layers if layer.name not in ("paper", "marks", "backing")]
    is_sheet = job.target == "laser" and _cuts_holes(job)
    if not any(layer.lines for layer in art if not (is_sheet and layer.name == "3 outline")):
        assert_rightly_empty(job, picture, notes)
        return "empty"
    assert not re.search("Nothing was drawn|plot is empty", notes), notes
    if is_sheet and not (job.options.get("cut_lines") and job.options.get("strokes")):
        _check_sheet(drawing.settings, layers)

    look = readers.render_svg(svg, size)
    if job.format in PATH_READERS and not re.search(WARNS_OF_PATHS, notes):
        _check_paths(job, drawing, PATH_READERS[job.format](path), size, layers, notes)
    elif job.format in RENDERERS:
        pages = RENDERERS[job.format](path.read_bytes())
        if job.options.get("tile"):
            assert all(_has_ink(page) for _, page in pages), "a tile is blank"
        else:
            ((page_size, page),) = pages
            pixel = 25.4 / job.options["dpi"] if job.format == "png" else 0.4
            assert np.allclose(page_size, size, atol=pixel), f"the page is {page_size}, not {size}"
            # A machine's PNG shows what it makes, and not its paths.
            if job.format == "png" and job.target == "print":
                assert_alike(job, _cut_out_art(page, drawing), _cut_out_art(look, drawing))
            elif job.format == "eps":
                assert_alike(job, page, readers.render_svg(_as_eps_shows(svg, drawing), size))
            elif job.format == "pdf":
                assert_alike(job, page, readers.render_svg(_widen_hairlines(svg, job), size))
    if job.target != "print":
        look = _render_mockup(drawing, size)
    undone = drawing.report.get("diagnosis", {}).get("undone", ())
    if drawing.report.get("kind") == "ink" or "uneven light" in undone:
        # Its paper is made white or even, also where the kind was found and not given.
        job = job._replace(options=job.options | {"kind": "ink"})
    assert_tone(job, _cut_out_art(look, drawing), picture, notes)
    return "drawn"


def _with_export(drawing, **fields):
    document = drawing._document
    return replace(document, export=document.export._replace(tile=None, **fields))


def _as_eps_shows(svg, drawing):
    """It leaves out a paper that stands for the sheet, and a screen shows no overprinting."""
    if drawing._document.is_on_stock:
        svg = re.sub(rb'(?s)<g [^>]*label="paper".*?</g>', b"", svg)
    return svg.replace(b"mix-blend-mode:multiply", b"")


def _widen_hairlines(svg, job):
    """To one pixel, the least that pdfium draws."""
    usual = "72" if job.options.get("machine") == "cricut" else 25.4
    pixel = float(job.options.get("svg_units", usual)) / 25.4 / readers.FINE
    return re.sub(
        rb'stroke-width="([^"]*)"',
        lambda old: b'stroke-width="%f"' % max(float(old[1]), pixel),
        svg,
    )


def _render_mockup(drawing, size):
    png = encode_document(_with_export(drawing, dpi=25.4 * readers.FINE), "png")
    return readers.render_png(png)[0][1]


def _cut_out_art(look, drawing):
    """Without margins, bleed or marks."""
    page = drawing._document.page
    left, top, width, height = page.art
    near = np.maximum([left, top], page.trim_inset)
    far = np.minimum([left + width, top + height], np.subtract(page[:2], page.trim_inset))
    return look.crop(tuple(np.hstack([near, far]) * look.width / page.width))


def _has_ink(image):
    return np.asarray(image).min() < 255


def _cuts_holes(job):
    is_pieces = job.style in ("mosaic", "glass") or job.options.get("layout") == "cutout"
    return not (is_pieces or job.style == "dither" or job.options.get("tour"))


def _check_svg(content):
    size, layers = readers.read_svg(content)
    for name, is_filled, lines in layers:
        if lines:
            points = np.vstack(lines)
            beyond = max(-points.min(), (points - size).max())
            assert beyond < ROUNDING, f"{name} runs {beyond:.3f} mm off the page"
        for ring in lines if is_filled else []:
            assert len(ring) > 3, f"{name} has a ring with no area at {ring[0]}"
            assert (ring[0] == ring[-1]).all(), f"{name} has an open ring at {ring[0]}"
            reason = shapely.is_valid_reason(shapely.Polygon(ring))
            assert reason == "Valid Geometry", f"{name} has a bad ring: {reason}"
    return size, layers


def _check_plate_or_key(path):
    format = path.suffix[1:]
    if format == "svg":
        _check_svg(path.read_bytes())
    elif format in RENDERERS:
        assert all(_has_ink(page) for _, page in RENDERERS[format](path.read_bytes())), path.name
    else:
        PATH_READERS[format](path)


def _check_sheet(settings, layers):
    cuts = [line for layer in layers if layer.name[0] in "23" for line in layer.lines]
    assert all((ring[0] == ring[-1]).all() for ring in cuts), "a cut is not closed"
    # Scores alone cut nothing.
    if len(cuts) > 1:
        rings = np.array([shapely.Polygon(ring - cuts[-1].min(0)) for ring in cuts])
        limits = (settings[name] for name in ("min_web", "min_hole", "kerf"))
        broken = find_broken_promises(rings, *limits)
        # Within a contour, the border is the frame, and may be as thin as a web.
        broken = [x for x in broken if not ("contour" in settings and x == "the frame is whole")]
        assert not broken, f"broken promises: {broken}"


def _check_paths(job, drawing, lines, size, layers, notes):
    """The file has the SVG's paths, with y up, and turned only if a warning says so."""
    assert lines, "the file is empty"
    drawn = [layer for layer in layers if layer.name not in ("paper", "backing")]
    wanted = _points_along([line for layer in drawn for line in layer.lines])
    is_turned = "quarter turn" in notes
    wanted = wanted[:, ::-1] if is_turned else wanted * (1, -1) + (0, size[1])
    found = _points_along(lines)
    if job.format == "hpgl":
        found *= 40 / drawing._document.machine.device.units_per_mm
        found += (wanted.min(0) + wanted.max(0) - found.min(0) - found.max(0)) / 2
    beyond = max(-found.min(), (found - (size[::-1] if is_turned else size)).max())
    assert beyond < 3 * ROUNDING or job.format == "hpgl", f"a path is {beyond:.3f} mm off the page"
    # In SVG an engraving is the mark that the beam leaves, and here it is the beam's path.
    burn = max(layer.burn_width or 0 for layer in drawing._document.layers)
    for words, ours, theirs in (("adds", found, wanted), ("lacks", wanted, found)):
        gap = scipy.spatial.KDTree(theirs).query(ours)[0].max()
        is_inside_mark = words == "adds" and burn and "1 engrave" in [layer.name for layer in drawn]
        assert gap < STEP + burn or is_inside_mark, f"the file {words} a path, by {gap:.2f} mm"


def _points_along(lines):
    strings = [shapely.LineString(line) for line in lines if np.ptp(line, axis=0).any()]
    along = shapely.get_coordinates(shapely.segmentize(np.array(strings, object), STEP))
    return np.vstack([along, *(line[:1] for line in lines)])
