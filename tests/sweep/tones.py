"""Whether a drawing has its picture's tone. Tones are levels of gray, from 0 to 255."""

import re

import numpy as np
from PIL import Image, ImageColor

from tests.sweep.readers import on_paper
from tests.sweep.refusals import luma_of

# Of linear red, green and blue, by ITU-R BT.709.
LUMINANCE = 0.2126, 0.7152, 0.0722
# Options that choose the colors, which may then be unable to show the picture at all.
SETS_COLORS = {"inks", "paper", "pens", "palette", "background", "profile"}
# Options and warnings that move tones on purpose. Such a job keeps only their order.
BENDS_TONE = SETS_COLORS | {
    *("auto", "colors", "kind", "dot_gain", "ink_limit", "plate_limit", "dot", "tour", "grout")
}
WARNS_OF_TONE = "shadows will fill in|lightest tone|keep gaps of only|will come out"
WARNS_OF_LOSS = "tones and tints may be lost|lead hides|contrast is lost|detail is lost"
# How far the whole may be off, and a ninth of it. Some drawings have only twenty shapes.
MOST_BIAS, MOST_ERROR = {"print": 8, "plotter": 16, "laser": 8}, 24
# The gap between a picture's darker and lighter half, from which a drawing must show one too.
PLAIN_CONTRAST = 50
# The share of that gap which must show. A small sheet is mostly web, and small glass mostly lead.
LEAST_SHOWN = {"print": 0.12, "plotter": 0.12, "laser": 0.03}


def _blocks(image, count):
    gray = image.convert("L").convert("F")
    return np.asarray(gray.resize((count, count), Image.Resampling.BOX))


def _linearize(image):
    """By IEC 61966-2-1."""
    stored = np.asarray(image.convert("RGB")) / 255
    return np.where(stored <= 0.04045, stored / 12.92, ((stored + 0.055) / 1.055) ** 2.4)


def assert_tone(job, look, picture, notes):
    given = job.options.get
    is_pieces = job.style in ("mosaic", "glass") or given("layout") == "cutout"
    if given("fill") == "outline" or given("background") or (job.target == "laser" and is_pieces):
        return
    # Only the model knows what it frames, and in ink it fades the background toward the paper.
    is_inked = job.style not in ("mosaic", "glass", "trace")
    if job.uses_model and (given("crop") or given("mask") or is_inked):
        return
    if re.search(WARNS_OF_LOSS, notes):
        return
    # These change the colors, or leave all but the subject bare. They have tests of their own.
    is_recolored = given("recolor") or (given("min_piece") and job.style != "glass")
    if is_recolored or given("pattern") == "sketch" or (given("minutes") and job.target != "print"):
        return
    wanted = on_paper(picture, "white" if job.target == "laser" else given("paper", "white"))
    if given("linear"):
        wanted = Image.fromarray(np.uint8(255 * _linearize(wanted) @ LUMINANCE + 0.5))
    if _keeps_tone(job) and not re.search(WARNS_OF_TONE, notes):
        errors = _blocks(look, 3) - _blocks(wanted, 3)
        assert abs(errors.mean()) < MOST_BIAS[job.target], f"tone is off by {errors.mean():.0f}"
        assert np.abs(errors).mean() < MOST_ERROR, f"parts are off by {np.abs(errors).mean():.0f}"
        return
    is_seen = _blocks(picture.getchannel("A"), 8) > 250
    if job.target == "laser":
        # The frame is not cut.
        is_seen &= np.pad(np.ones((6, 6), bool), 1)
    if job.style == "poster":
        # A mid-tone takes its side from its surroundings.
        is_seen &= np.abs(_blocks(wanted, 8) - 128) > 64
    if given("palette"):
        wanted = _take_nearest(wanted, given("palette").split(","))
    found, wanted = _blocks(look, 8)[is_seen], _within_colors(job, _blocks(wanted, 8)[is_seen])
    is_dark = wanted < wanted.sum() / max(len(wanted), 1)
    if min(is_dark.sum(), (~is_dark).sum()) >= 6:
        gap, shown = (tones[~is_dark].mean() - tones[is_dark].mean() for tones in (wanted, found))
        assert gap < PLAIN_CONTRAST or shown > LEAST_SHOWN[job.target] * gap, (
            f"a contrast of {gap:.0f} shows as {shown:.0f}"
        )


def _take_nearest(picture, palette):
    """Each of 8 x 8 blocks in the color of the palette that is nearest in CIELAB."""
    colors = np.uint8([[ImageColor.getrgb(name) for name in palette]])
    blocks = picture.convert("RGB").resize((8, 8), Image.Resampling.BOX)
    own, given = (np.asarray(x.convert("LAB"), int) for x in (blocks, Image.fromarray(colors)))
    # Pillow's a and b are signed bytes, and its L runs to 255.
    own, given = (np.dstack([x[..., 0] / 2.55, np.int8(x[..., 1:])]) for x in (own, given))
    return Image.fromarray(colors[0, np.square(own[:, :, None] - given).sum(3).argmin(2)])


def _within_colors(job, tones):
    """What the job's own colors can show. Pens and a palette clip tones, and inks compress them."""
    given = job.options.get
    paper = luma_of(given("paper", "white"))
    for name in ("inks", "palette", "pens") if job.target != "laser" else ("palette",):
        if given(name, "cmyk") != "cmyk" and (name != "pens" or job.target == "plotter"):
            lumas = [*map(luma_of, given(name).split(",")), *[paper] * (name != "palette")]
            low, high = min(lumas), max(lumas)
            tones = low + tones * (high - low) / 255 if name == "inks" else tones.clip(low, high)
    tones = tones.clip(255 * (1 - given("plate_limit", 100) / 100))
    if job.target != "laser" and not given("inks") and job.style not in ("mosaic", "poster"):
        tones = tones * paper / 255
    return tones


def _keeps_tone(job):
    """A poster has a few tones, glass has lead, and a sheet has webs."""
    if job.target == "laser" and (job.style != "dither" or job.options.get("holes")):
        return False
    # A count of lines that is too low for the pen cannot reach black.
    is_sparse = job.target == "plotter" and job.style == "lines" and "lines" in job.options
    # Atkinson's dither drops a quarter of its error.
    if job.options.get("method") == "atkinson":
        return False
    return not (job.style in ("poster", "glass") or is_sparse or BENDS_TONE & set(job.options))


def assert_alike(job, page, look):
    """Two renderers may each move an edge by part of a pixel, and each has its own CMYK."""
    grays = (np.asarray(image.convert("L"), float) for image in (page, look))
    edges = max(sum(np.abs(np.diff(gray, axis=axis)).mean() for axis in (0, 1)) for gray in grays)
    # Among other inks, black is the process ink too.
    inks = job.options.get("inks", "").split(",")
    most = 3 + edges / 2 + 12 * (inks == ["cmyk"] or (len(inks) > 1 and "black" in inks))
    error = np.abs(_blocks(page, 4) - _blocks(look, 4)).mean()
    assert error < most, f"the file differs from the SVG by {error:.0f}, over {most:.0f}"


def assert_rightly_empty(job, picture, notes):
    """A warning gives the cause, and that can be true of this job."""
    given = job.options.get
    paper = "white" if job.target == "laser" else given("paper", "white")
    bare = 0 if job.target == "laser" and given("holes") == "light" else luma_of(paper)
    offsets = np.abs(_blocks(on_paper(picture, (bare,) * 3), 16) - bare)
    # `trace` and `poster` take a plain sheet of any color for paper.
    shown = offsets[_blocks(picture.getchannel("A"), 16) > 250]
    is_flat = job.style in ("trace", "poster")
    is_pale = offsets.mean() < 26 or (is_flat and len(shown) and np.ptp(shown) < 26)
    # Unexposed, a poster inks only what is beyond mid-gray.
    is_pale = is_pale or (given("auto_exposure") is False and np.mean(offsets > 128) < 0.1)
    has_colors = bool(SETS_COLORS & set(job.options))
    causes = {
        "too near to the paper's tone|color of the paper|picture is blank": is_pale or has_colors,
        "taken for (paper|background)": is_pale or has_colors or given("stock"),
        "no pen .* brings": has_colors,
        "too small or too faint for a pen": is_pale or has_colors,
        # A stencil opens the colors beyond mid-gray.
        "too little of the picture is": is_pale
        or given("palette")
        or (is_flat and np.mean(offsets > 128) < 0.1),
        "No hole is large enough": offsets.mean() < 64
        or any(map(given, ("min_web", "min_hole", "bridge"))),
    }
    said = [is_true for words, is_true in causes.items() if re.search(words, notes)]
    assert said, f"it is empty, and no warning says why: {notes}"
    assert any(said), f"it is empty, {offsets.mean():.0f} levels from bare, and says: {notes}"
