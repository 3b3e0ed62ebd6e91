import io

import numpy as np
import pytest
import shapely
import svgelements
from PIL import Image, ImageDraw

import vecart
from tests.support import photo, rendered, seam_share, svg_paths
from vecart.methods.tracing.pixel_art import find_cells

PAINTS = np.array([[200, 30, 40], [20, 40, 190], [250, 230, 60], [10, 140, 70], [30, 10, 20]], "u1")
R = Image.Resampling


def sprite(seed=0, colors=5, size=(13, 17)):
    """Random cells, so that colors meet in every way at corners."""
    return PAINTS[np.random.default_rng(seed).integers(colors, size=size)]


def qr_code(modules=57, quiet=4):
    dark = np.random.default_rng(modules).random((modules, modules)) < 0.5
    mark = np.pad(np.pad(np.ones((3, 3), bool), 1), 1, constant_values=True)
    for corner in dark, dark[::-1], dark[:, ::-1]:
        corner[:8, :8] = np.pad(mark, (0, 1))
    return np.where(np.pad(dark, quiet)[..., None], 0, [255] * 3).astype("u1")


def enlarged(pixels, factor, method=R.NEAREST, quality=None):
    image = Image.fromarray(pixels)
    image = image.resize((round(image.width * factor), round(image.height * factor)), method)
    if quality:
        image.save(file := io.BytesIO(), "JPEG", quality=quality)
        image = Image.open(file)
    return np.asarray(image)


def error(drawing, cells, background="#fff"):
    """The most that any pixel is off, at 3 pixels a cell."""
    true = enlarged(cells, 3)
    return np.abs(rendered(drawing, *true.shape[1::-1], background) - true).max()


def written_rings(drawing):
    for path in svg_paths(drawing.to_bytes()):
        for ring in path.as_subpaths():
            points = [(s.end.x, s.end.y) for s in ring if not isinstance(s, svgelements.Close)]
            yield shapely.LinearRing(np.round(points, 6))


def is_taken(image):
    planes = np.asarray(image.convert("RGB"), np.float32).transpose(2, 0, 1) / 255
    return find_cells(planes) is not None


@pytest.mark.parametrize("layout", ["stacked", "cutout"])
@pytest.mark.parametrize("factor", [1, 2, 3.79, 10])
@pytest.mark.parametrize("cells", [sprite(colors=3), qr_code()], ids=["sprite", "qr"])
def test_squares_come_back_exactly(cells, factor, layout):
    assert error(vecart.trace(enlarged(cells, factor), layout=layout), cells) == 0


@pytest.mark.parametrize("seed", range(4))
def test_rectangles_of_unlike_sizes_stack_exactly(seed):
    widths, heights = np.random.default_rng(seed).choice([1, 1, 2, 7], (2, 13))
    picture = sprite(seed, size=(13, 13)).repeat(heights, 0).repeat(widths, 1)
    drawing = vecart.trace(picture, kind="pixels")
    assert error(drawing, picture) == 0
    assert all(ring.is_simple for ring in written_rings(drawing))


def test_cells_that_the_frame_cuts_keep_their_place():
    picture = enlarged(sprite(colors=3), 6)[2:-1, 5:-3]
    assert error(vecart.trace(picture), picture) == 0


@pytest.mark.parametrize("seed", range(3))
def test_stacked_squares_show_neither_seams_nor_underlaps(seed):
    cells = sprite(seed)
    drawing = vecart.trace(cells, kind="pixels")
    assert seam_share(drawing, 331, 257) == 0
    # Away from the corners, a pixel on a border is a mix of its two sides and nothing else.
    seen = rendered(drawing, 17 * 41 // 2, 13 * 20)[10::20]
    columns = np.arange(1, 17) * seen.shape[1] // 17
    left, right = cells[:, :-1].astype(float), cells[:, 1:].astype(float)
    step, mixed = right - left, seen[:, columns] - left
    share = (mixed * step).sum(2) / np.maximum((step**2).sum(2), 1)
    assert ((share > 0.2) & (share < 0.8)).sum() > 50
    assert np.abs(mixed - share[..., None] * step).max() <= 2


@pytest.mark.parametrize("layout", ["stacked", "cutout"])
@pytest.mark.parametrize("colors", [2, 3, 5])
def test_no_written_ring_touches_itself(layout, colors):
    drawing = vecart.trace(sprite(1, colors, (24, 24)), kind="pixels", layout=layout)
    rings = list(written_rings(drawing))
    assert len(rings) > 10
    assert all(ring.is_simple for ring in rings)


def test_tiles_have_only_their_corners_and_fill_the_page():
    rings = list(written_rings(vecart.trace(sprite(2, 3), kind="pixels", layout="cutout")))
    for ring in rings:
        is_level = np.diff(ring.coords, axis=0)[:, 1] == 0
        assert (is_level != np.roll(is_level, 1)).all()
    areas = [shapely.Polygon(ring).area * (1 if ring.is_ccw else -1) for ring in rings]
    assert sum(areas) == pytest.approx(shapely.envelope(shapely.union_all(rings)).area)


def test_clear_cells_stay_clear():
    cells = sprite(3, 4)
    is_clear = (cells == PAINTS[0]).all(2, keepdims=True)
    picture = np.dstack([cells, np.where(is_clear, 0, 255)]).astype("u1")
    drawing = vecart.trace(enlarged(picture, 8))
    for name, shade in ("#fff", 255), ("#000", 0):
        assert error(drawing, np.where(is_clear, shade, cells).astype("u1"), name) == 0


@pytest.mark.parametrize("alphas", [(255, 128, 60, 255), (0, 128, 200, 255), (90, 128, 60, 200)])
def test_translucent_cells_stay_translucent_or_warn_where_they_cannot(alphas):
    labels = np.random.default_rng(0).integers(4, size=(13, 17))
    cells, alpha = PAINTS[labels], np.array(alphas, "u1")[labels, None]
    picture = enlarged(np.dstack([cells, alpha]), 8)

    def on(shade):
        return np.rint(shade + (cells.astype(int) - shade) * (alpha / 255)).astype("u1")

    drawing = vecart.trace(picture)
    assert error(drawing, on(255)) <= 1
    assert error(drawing, on(0), "#000") <= 1
    with pytest.warns(vecart.VecartWarning, match="Translucent"):
        assert error(vecart.trace(picture, gradients=False), on(255)) <= 1


@pytest.mark.slow
def test_250_colors_are_kept_and_more_are_merged_with_a_note():
    cells = np.random.default_rng(0).integers(256, size=(11, 25, 3)).astype("u1")
    assert error(vecart.trace(cells[:10], kind="pixels"), cells[:10]) == 0
    with pytest.warns(vecart.VecartWarning) as notes:
        drawing = vecart.trace(cells, kind="pixels")
    assert 200 < len(drawing.layers) <= 250
    assert any("over 250 colors" in str(note.message) for note in notes)


@pytest.mark.parametrize(
    ("factor", "method", "quality"), [(4, R.NEAREST, 60), (5.3, R.BICUBIC, 75), (6, R.BILINEAR, 0)]
)
def test_blurred_squares_are_recovered(factor, method, quality):
    code = qr_code(29)
    assert error(vecart.trace(enlarged(code, factor, method, quality)), code) <= 12
    cells = sprite(4, size=(20, 24))
    with pytest.warns(vecart.VecartWarning, match="24 x 20"):
        drawing = vecart.trace(
            enlarged(cells, 2 * factor, method, quality), kind="pixels", colors=5
        )
    assert error(drawing, cells) <= 32


def test_a_caption_under_a_blurred_qr_code_is_not_squared():
    picture = Image.fromarray(enlarged(qr_code(29), 6, R.BICUBIC))
    assert is_taken(picture)
    ImageDraw.Draw(picture).text((60, 205), "Scan this code", "black")
    assert not is_taken(picture)


def test_evenly_spaced_discs_are_no_grid():
    picture = Image.new("L", (640, 640), 255)
    for x, y in np.argwhere(np.random.default_rng(0).random((10, 10)) < 0.5) * 64:
        ImageDraw.Draw(picture).ellipse((x, y, x + 63, y + 63), 0)
    with pytest.warns(vecart.VecartWarning, match="No grid"):
        vecart.trace(np.asarray(picture.reduce(4)), kind="pixels")


def smooth_pictures():
    disc, logo, boxes = (Image.new("RGB", (400, 400), "white") for _ in range(3))
    ImageDraw.Draw(disc).ellipse((40, 40, 360, 360), "black")
    for k, paint in enumerate(PAINTS):
        ImageDraw.Draw(logo).ellipse(
            (20 + 50 * k, 30 + 40 * k, 190 + 50 * k, 220 + 40 * k), (*paint,)
        )
        ImageDraw.Draw(boxes).rectangle((21 + 70 * k, 33, 74 + 70 * k, 350), (*paint,))
    smooth, portrait = logo.reduce(4), Image.fromarray(photo(mode="RGB"))
    return {
        "one-bit disc": disc.resize((100, 100), R.NEAREST),
        "doubled one-bit disc": disc.resize((100, 100), R.NEAREST).resize((200, 200), R.NEAREST),
        "aliased logo": logo,
        "smooth icon": logo.reduce(16),
        "doubled": smooth.resize((200, 200), R.NEAREST),
        "few colors": smooth.quantize(32),
        "dithered": smooth.convert("P"),
        "anti-aliased boxes": boxes.reduce(4),
        "photograph": portrait,
        "one-bit photograph": portrait.convert("1"),
    }


@pytest.mark.parametrize("name", smooth_pictures())
def test_smooth_pictures_are_declined(name):
    assert not is_taken(smooth_pictures()[name])


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2), (20, 20)])
def test_any_picture_can_be_squares(shape):
    for cells in sprite(size=shape), sprite(colors=1, size=shape):
        assert error(vecart.trace(cells, kind="pixels"), cells) == 0
