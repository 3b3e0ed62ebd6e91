import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

import vecart
from tests.support import assert_tiles, photo, rendered, seam_share


@pytest.mark.slow
@pytest.mark.parametrize("method", ["weighted", "weighted-classic", "fit", "regions"])
def test_glass_has_each_lead_once_no_slivers_and_few_sheets(method):
    drawing = vecart.glass(
        photo(mode="RGB"), cells=150, method=method, lead="2mm", min_piece="5mm", colors=5
    )
    *sheets, lead = drawing.layers
    pieces = np.concatenate([sheet.to_shapely(0.001) for sheet in sheets])
    assert (len(sheets), lead.name, lead.stroke_width) == (5, "lead", pytest.approx(2))
    assert_tiles(pieces, 198**2, slack=1e-4)
    assert 2 * shapely.length(shapely.maximum_inscribed_circle(pieces, 0.01)).min() > 6.9
    once = (shapely.length(pieces).sum() + 4 * 198) / 2
    assert shapely.length(lead.to_shapely(0.001)).sum() == pytest.approx(once, rel=1e-3)
    assert seam_share(drawing, 400, 400) == 0


def glass_of(drawing):
    return np.concatenate([x.to_shapely(0.001) for x in drawing.layers if not x.stroke_width])


def widths(pieces):
    return 2 * shapely.length(shapely.maximum_inscribed_circle(pieces, 0.01))


@pytest.mark.slow
def test_a_window_leads_the_outline_and_keeps_eyes_too_narrow_to_cut():
    face = Image.new("RGB", (400, 400), "#4070c0")
    pen = ImageDraw.Draw(face)
    pen.ellipse((80, 80, 319, 319), "#c89070")
    for x in (160, 240):
        pen.ellipse((x - 12, 166, x + 12, 173), "#201010")
    drawing = vecart.glass(
        face, auto=True, method="regions", cells=30, lead="1mm", min_piece="5mm", width="200mm"
    )
    pieces = glass_of(drawing)
    assert_tiles(pieces, 199**2, slack=1e-4)
    assert widths(pieces).min() > 5.9
    lead = shapely.union_all(drawing.layers[-1].to_shapely(0.01))
    rim = shapely.points(shapely.Point(100, 100).buffer(60).exterior.coords)
    assert shapely.distance(rim, lead).max() < 1
    pixels = rendered(drawing, 200, 200)
    assert pixels[85, [80, 120]].max() < 90
    assert np.median(pixels[100:130, 80:120, 0]) > 200


@pytest.mark.parametrize("rows", [slice(20, 21), slice(0, 1)], ids=["inside", "under the frame"])
def test_lines_too_narrow_to_cut_are_widened_with_a_warning(rows):
    picture = np.zeros((100, 200, 4), np.uint8)
    picture[rows, 20:180] = 0, 0, 200, 255
    with pytest.warns(vecart.VecartWarning, match="widened"):
        drawing = vecart.glass(picture, cells=60, method="cvt", lead="3mm", min_piece="10mm")
    pieces = glass_of(drawing)
    assert widths(pieces).min() > 12.9
    line = shapely.LineString([(20, max(rows.start, 2)), (180, max(rows.start, 2))])
    assert shapely.union_all(pieces).intersection(line).length > 155
    assert (drawing._document.layers[0].paint.rgb == (0, 0, 200)).all()


@pytest.mark.filterwarnings("ignore::vecart.VecartWarning")
@pytest.mark.parametrize(("width", "is_hidden"), [(25, True), (200, False)])
def test_a_window_that_is_mostly_lead_says_so(width, is_hidden):
    drawing = vecart.glass(np.full((64, 64), 255, np.uint8), cells=60, lead=3, width=width)
    assert (rendered(drawing, 200, 200).mean() < 150) == is_hidden
    assert ("lead hides" in " ".join(drawing.notes)) == is_hidden


@pytest.mark.parametrize("options", [{}, {"method": "regions", "auto": True}])
def test_a_round_window_has_no_flat_sides(options):
    drawing = vecart.glass(photo(mode="RGB"), cells=40, width=100, lead=2, mask="circle", **options)
    glass = shapely.union_all(drawing.layers[0].to_shapely(0.01), grid_size=0.001)
    radii = np.hypot(*(shapely.get_coordinates(glass.exterior.segmentize(1)) - 50).T)
    assert radii == pytest.approx(49, abs=0.1)


def test_a_least_piece_that_merges_most_cells_is_warned_of():
    with pytest.warns(vecart.VecartWarning, match="of 90, so detail is lost"):
        vecart.glass(photo(), cells=90, min_piece="6mm", lead="0.3mm", width="30mm")
    assert not vecart.glass(photo(), cells=90, min_piece="6mm", width="300mm").notes
