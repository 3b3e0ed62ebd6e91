"""Files for a print shop, read by Ghostscript and PDFium."""

import io
import os
import re
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import vecart
from tests.methods.screening.test_inking import RISO, coverages
from tests.optional import needs_vpype, vpype
from tests.output.press.separating import separations
from tests.support import blocks, changed, needs, photo, rasterized, rendered
from vecart.cli import main
from vecart.geometry.paths import Paths
from vecart.options.formats import Export
from vecart.output.writers.eps import write_eps

MM = 72 / 25.4
CAT = photo("chelsea", "RGB")


def pages(pdf, pixels_per_mm=4):
    document = pypdfium2.PdfDocument(pdf)
    return [np.asarray(p.render(pixels_per_mm / MM).to_pil().convert("RGB")) for p in document]


@pytest.mark.slow
@needs("gs")
@pytest.mark.parametrize("format", ["pdf", "eps"])
@pytest.mark.parametrize("inks", ["cmyk", f"{RISO},black", "black", "Deep Sea=#004060"])
def test_each_plate_has_the_coverage_asked_for(inks, format, tmp_path):
    paper = "ivory" if inks == "cmyk" else None
    drawing = vecart.halftone(
        CAT, inks=inks, cells=150, width=120, paper=paper, black=0.5 if paper else None
    )
    asked = {name.title(): share for name, share in coverages(drawing).items() if share}
    assert separations(drawing.to_bytes(format), tmp_path) == pytest.approx(asked, abs=0.015)


@pytest.mark.slow
@needs("gs")
@pytest.mark.parametrize("style", [vecart.poster, vecart.dither, vecart.stipple])
def test_any_black_job_is_on_k_alone(style, tmp_path):
    assert list(separations(style(CAT, width=40).to_bytes("pdf"), tmp_path)) == ["Black"]


def test_a_viewer_that_ignores_overprint_still_shows_the_picture():
    drawing = vecart.halftone(CAT, inks=RISO, paper="ivory", cells=400)
    (page,) = pages(drawing.to_bytes("pdf"))
    assert np.abs(blocks(page - rendered(drawing, *page.shape[1::-1]), 20)).mean() < 2


@needs("gs")
def test_the_eps_draws_the_picture():
    drawing = vecart.glass(CAT, cells=30, width="4in", height="4in", page="4x4in")
    command = "gs -q -dEPSCrop -dGraphicsAlphaBits=4 -r200 -sDEVICE=ppmraw -o - -"
    drawn = subprocess.run(command.split(), input=write_eps(drawing._document), capture_output=True)
    assert np.abs(Image.open(io.BytesIO(drawn.stdout)) - rendered(drawing, 800, 800)).mean() < 2


@needs("gs")
def test_boxes_and_crop_marks_on_every_plate(tmp_path):
    white = np.ones((3, 2))
    with pytest.warns(vecart.VecartWarning, match="is blank|Nothing bleeds"):
        drawing = vecart.halftone(white, inks="cmyk", page="a6", bleed=4, crop_marks=True)
    pdf = drawing.to_bytes("pdf")
    page = pypdfium2.PdfDocument(pdf)[0]
    boxes = np.array([page.get_trimbox(), page.get_bleedbox(), page.get_mediabox()]) / MM
    assert boxes == pytest.approx(
        np.array([[11, 11, 116, 159], [7, 7, 120, 163], [0, 0, 127, 170]]), abs=0.01
    )
    (seen,) = pages(pdf, 10)
    assert seen[70:-70, 70:-70].min() == 255
    assert seen[20:60, 109:111].max() < 160
    assert len(separations(pdf, tmp_path)) == 4


def test_plates_are_black_named_and_in_register(cat):
    name = '<b>&"猫"'
    assert (
        main(
            [
                "halftone",
                "cat.png",
                "-o",
                "a.svg",
                "--plates",
                "--cells",
                "200",
                "--inks",
                f"{name}=red,navy",
            ]
        )
        == 0
    )
    assert sorted(os.listdir()) == ["a-1-b-猫.svg", "a-2-navy.svg", "a.svg", "cat.png"]
    first, second = (ElementTree.parse(file).getroot() for file in sorted(os.listdir())[:2])
    assert first[-1].text == f"{name}, plate 1 of 2"
    assert first.get("viewBox") == second.get("viewBox")
    assert [path.get("d") for path in first[2]] == [path.get("d") for path in second[2]] != []
    seen = rasterized(cat.with_name("a-2-navy.svg").read_text(), 880, 613)
    assert (seen.min(), np.ptp(seen, axis=2).max()) == (0, 0)


def test_a_plate_keeps_its_page_if_the_marks_fit_and_its_name_is_text(cat):
    vecart.halftone(cat, cells=50, inks="Blå) 猫=blue", page="a5", plates=True).save("a.pdf")
    page = pypdfium2.PdfDocument("a-1-blå-猫.pdf")[0]
    assert np.divide(page.get_size(), MM) == pytest.approx([210, 148], abs=0.01)
    assert page.get_textpage().get_text_range() == "Blå) 猫, plate 1 of 1"


def test_a_poster_has_plates_and_a_mosaic_does_not(cat):
    vecart.poster(cat, colors=3, plates=True).save("a.svg")
    assert len(os.listdir()) == 5
    with pytest.raises(vecart.OptionError, match="a color for each shape"):
        vecart.mosaic(cat, cells=9, plates=True)


def test_a_page_beyond_pdfs_limit_has_a_user_unit(cat):
    with pytest.warns(vecart.VecartWarning, match="1/3"):
        vecart.mosaic(cat, cells=9, width="12m").save("wall.pdf")
    assert b"/UserUnit 3" in cat.with_name("wall.pdf").read_bytes()
    assert pypdfium2.PdfDocument("wall.pdf")[0].get_mediabox()[2] == pytest.approx(4000 * MM)


def test_tiles_paste_together_into_the_drawing():
    drawing = vecart.glass(photo(mode="RGB"), cells=60, width=300, tile="140x200mm", overlap=20)
    sheets = pages(drawing.to_bytes("pdf"), 2)
    assert len(sheets) == 3 * 2
    wall = np.zeros((800, 800, 3))
    for index, sheet in enumerate(sheets):
        top, left = 320 * (index // 3), 200 * (index % 3)
        wall[top : top + 360, left : left + 240] = sheet[20:380, 20:260]
        assert sheet[70:330, :10].min() == 255
    whole = rendered(changed(drawing, export=Export()), 600, 600)
    assert np.abs(wall[:600, :600] - whole).mean() < 3
    with pytest.raises(vecart.OptionError, match="only a PDF"):
        drawing.to_bytes("svg")


def test_tiled_plates_keep_the_inks_name_and_leave_out_blank_sheets(cat):
    pixels = np.ones((40, 40))
    pixels[2:10, 2:10] = pixels[32:38, 32:38] = 0
    vecart.poster(pixels, inks="Sea=navy", width=500, tile="a4", plates=True, filter="none").save(
        "a.pdf"
    )
    captions = [
        page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument("a-1-sea.pdf")
    ]
    assert all(caption.startswith("Sea, plate 1 of 1. Row") for caption in captions)
    assert all(
        sheet[45:-45, 45:-45].min() < 128 for sheet in pages(cat.with_name("a.pdf").read_bytes())
    )
    assert len(pypdfium2.PdfDocument("a.pdf")) == 2


@needs("pdffonts")
def test_poppler_reads_a_plates_font(cat):
    vecart.halftone(cat, cells=20, plates=True).save("a.pdf")
    listed = subprocess.run(["pdffonts", "a-1-black.pdf"], capture_output=True, check=True)
    assert (b"Helvetica" in listed.stdout, listed.stderr) == (True, b"")


@pytest.mark.parametrize(
    ("inks", "process", "custom"),
    [
        ("cmyk", "Cyan Magenta Yellow Black", None),
        ("Deep Sea=navy,Gold=gold,Black=black", "Black", "(Deep Sea)\n%%+ (Gold)"),
    ],
)
def test_an_eps_declares_its_plates(inks, process, custom):
    eps = vecart.halftone(
        CAT, inks=inks, cells=50, black=0.5 if inks == "cmyk" else None, crop_marks=True
    )
    head = eps.to_bytes("eps").decode().partition("%%EndComments")[0]
    assert f"%%DocumentProcessColors: {process}\n" in head
    assert f"%%DocumentCustomColors: {custom}\n" in head if custom else "Custom" not in head


def test_an_eps_keeps_its_page():
    assert b"%%BoundingBox: 0 0 842 596" in vecart.mosaic(CAT, cells=9, page="a4").to_bytes("eps")


@needs_vpype
def test_a_long_tour_is_written_in_pieces_that_join():
    drawing = vecart.stipple(CAT, tour=True, points=50)
    points = np.random.default_rng(0).uniform(0, 100, (40_000, 2))
    long = replace(drawing._document.layers[0], paths=Paths.of_lines(points, np.array([0, 40_000])))
    lines = vpype.read_svg(
        io.StringIO(changed(drawing, layers=(long,)).to_bytes().decode()), 1, crop=False
    )[0]
    assert max(map(len, lines)) < 32_000
    assert sum(len(line) - 1 for line in lines) == 39_999
    assert [line[0] for line in lines[1:]] == pytest.approx([line[-1] for line in lines[:-1]])


@pytest.mark.parametrize("is_printed", [True, False])
def test_stock_has_a_usage_for_viewing_and_for_printing(is_printed):
    """ISO 32000-1, 8.11.4.4: a group's usage counts only for the events that /AS lists."""
    pdf = vecart.stipple(np.eye(4), points=3, paper="tan", stock=not is_printed).to_bytes("pdf")
    events = re.findall(rb"/Event ?/(\w+) ?/Category ?\[ ?/(\w+) ?\] ?/OCGs ?\[ ?\d", pdf)
    assert events == ([] if is_printed else [(b"View", b"View"), (b"Print", b"Print")])
