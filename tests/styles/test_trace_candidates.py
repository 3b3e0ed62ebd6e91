import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import vecart
from tests.support import SAMPLES, encoded, photo, rasterized
from vecart.methods.tracing.diagnosis import Diagnosis
from vecart.methods.tracing.recipes import Candidate, list_candidates
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.color_spaces import color_difference
from vecart.styles.trace_candidates import choose_trace
from vecart.styles.trace_error import measure_trace_error

LIGHTHOUSE = (SAMPLES / "lighthouse.svg").read_text()
HOW = Tracing(gradients=True)


def planes(shapes):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{shapes}</svg>'
    return np.ascontiguousarray(rasterized(svg, 200, 200).transpose(2, 0, 1) / 255, np.float32)


def disc(x, y, fill, radius=12):
    return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}"/>'


def first_candidate(image, **options):
    return next(list_candidates(Diagnosis(image), HOW._replace(**options)))


def as_art(image):
    return first_candidate(image, kind="art").art


def test_color_difference_is_cie94():
    # The published L*, C* and hue of sRGB's red and blue.
    (l1, c1, h1), (l2, c2, h2) = (53.24, 104.55, 40.0), (32.30, 133.81, 306.28)
    mean = (c1 * c2) ** 0.5
    hue = 2 * mean * np.sin(np.radians(h1 - h2) / 2)
    true = np.linalg.norm([l1 - l2, (c1 - c2) / (1 + 0.045 * mean), hue / (1 + 0.015 * mean)])
    assert color_difference(*np.eye(3)[::2]) == pytest.approx(true, abs=0.05)
    assert color_difference(np.zeros(3), np.ones(3)) == pytest.approx(100)


def test_a_true_trace_has_no_error_at_its_seams():
    stripes = "".join(
        f'<rect x="{x}.2" width="2" height="100" fill="#036"/>' for x in range(0, 99, 4)
    )
    image = planes('<rect width="100" height="100" fill="#300"/>' + stripes + disc(50, 50, "#000"))
    assert measure_trace_error(as_art(image), image).worst < 1


@pytest.mark.parametrize(("x", "y", "place"), [(15, 15, "top left"), (50, 85, "bottom")])
def test_a_lost_shape_is_reported_where_it_is(x, y, place):
    kept = disc(60, 45, "#d22")
    art = as_art(planes(kept))
    image = planes(kept + disc(x, y, "#000", 4))
    error = measure_trace_error(art, image)
    assert error[1:] == pytest.approx((100, x / 100, y / 100), abs=0.025, rel=0.02)
    (note,) = choose_trace(iter([Candidate("art", art, image)]), HOW, True)[1].notes
    assert f"at the {place} (" in note


@pytest.mark.slow
def test_a_poor_trace_loses_to_regions_unless_the_job_needs_flat_art():
    picture = photo("coffee", "RGB", 200)
    image = np.ascontiguousarray(picture.transpose(2, 0, 1) / 255, np.float32)
    poor = first_candidate(image, kind="art", colors=4, gradients=False).art._replace(notes=())
    candidates = Candidate("art", poor, image), first_candidate(image, kind="photo")
    kind, art = choose_trace(iter(candidates), HOW, True)
    assert kind == "photo"
    assert measure_trace_error(art, image).worst < measure_trace_error(poor, image).worst / 2
    for how, keeps_background in (HOW, False), (HOW._replace(strokes=True), True):
        kind, art = choose_trace(iter(candidates), how, keeps_background)
        assert kind == "art"
        assert "far from the picture" in art.notes[0]


@pytest.mark.slow
def test_flat_art_that_was_taken_for_ink_is_traced_again():
    blues = "#036", "#06a", "#39d", "#8cf"
    image = planes("".join(disc(17 + 22 * k, 50, blue, 10) for k, blue in enumerate(blues)))
    ink = first_candidate(image, kind="ink", colors=2)._replace(picture=image)
    kind, art = choose_trace(iter([ink, first_candidate(image)]), HOW, True)
    assert kind == "art"
    assert len(set(art.labels.tolist())) == 5


@pytest.mark.slow
def test_a_color_that_a_jpeg_hides_is_not_lost_in_silence():
    source = encoded(rasterized(LIGHTHOUSE, 200, 200), "JPEG", quality=70)
    with pytest.warns(vecart.VecartWarning, match=r"at the top \(5\d% across, 1\d% down"):
        vecart.trace(source)


@pytest.mark.slow
def test_small_print_stays_art_and_gets_no_warning():
    page = Image.new("RGB", (1600, 900), "white")
    for y in range(10, 300, 14):
        line = "The quick brown fox jumps over the lazy dog. " * 3
        ImageDraw.Draw(page).text((10, y), line, "#222", ImageFont.load_default(13))
    assert vecart.trace(page).report["kind"] == "art"
