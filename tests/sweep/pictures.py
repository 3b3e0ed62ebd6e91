"""A job's picture, and how it should look once framed. None of this uses vecart."""

import math
from random import Random

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from tests.icc import cyan_only_press_profile
from tests.support import SAMPLES

PHOTOGRAPHS = ["astronaut.png", "camera.png", "chelsea.png", "coffee.png"]
DRAWINGS = ["lighthouse.png", "sketch.jpg"]
FRAMING = "crop", "mask"


def write_inputs(job, folder):
    """Every file that a job may name."""
    random = Random(f"{job.seed} picture")
    name = random.choice(PHOTOGRAPHS + DRAWINGS * (4 if job.style == "trace" else 1))
    sample = Image.open(SAMPLES / name)
    sample = sample.convert("RGBA" if sample.has_transparency_data else "RGB")
    # Each pixel of a photograph would become a shape.
    least = 10 if job.options.get("kind") == "pixels" else 36
    size = random.randint(least, 2 * least), random.randint(least, 2 * least)
    # A pen's line must stay a few pixels wide.
    most = 2 if name == "sketch.jpg" else min(np.divide(sample.size, size))
    width, height = np.multiply(size, random.uniform(most / 2, most))
    left = random.triangular(0, sample.width - width)
    top = random.triangular(0, sample.height - height)
    picture = sample.resize(size, Image.Resampling.BOX, (left, top, left + width, top + height))
    if job.uses_model:
        # Whole, and with a face that is large enough to find.
        name = "astronaut.png" if "face" in job.options.get("crop", "") else name
        picture = Image.open(SAMPLES / name)
        picture.thumbnail((5 * least, 5 * least))
    elif random.random() < 0.3:
        picture.putalpha(_draw_cutout(random).resize(size, Image.Resampling.BOX))
    picture.save(folder / "picture.png")
    _draw_cutout(random).save(folder / "mask.png")
    (folder / "press.icc").write_bytes(cyan_only_press_profile())


def _draw_cutout(random):
    """A blob that may run off the edge, have a hole, or lie in two parts."""
    cutout = Image.new("L", (256, 256))
    draw = ImageDraw.Draw(cutout)
    corner = [random.randint(-40, 40) for _ in "xy"]
    draw.ellipse([*corner, *(random.randint(215, 295) for _ in "xy")], 255)
    if random.random() < 0.4:
        draw.regular_polygon((random.randint(90, 160), 128, 40), 3, random.randint(0, 120), 0)
    if random.random() < 0.25:
        draw.line([random.randint(60, 200), -9, random.randint(60, 200), 265], 0, 20)
    return cutout


def expected_picture(job, folder):
    """RGBA, cropped, turned, mirrored and masked, and then through the tone curve."""
    # Only the model knows what it will frame.
    given = {k: v for k, v in job.options.items() if not job.uses_model or k not in FRAMING}.get
    picture = Image.open(folder / "picture.png").convert("RGBA")
    picture = picture.resize((4 * picture.width, 4 * picture.height), Image.Resampling.NEAREST)
    if ":" in given("crop", ""):
        across, down = map(float, given("crop").split(":"))
        picture = _middle(picture, across / down)
    elif given("crop"):
        left, top, width, height = (float(share) / 100 for share in given("crop").split(","))
        box = np.multiply([left, top, left + width, top + height], picture.size * 2)
        picture = picture.crop(tuple(box))
    turns = round(given("rotate", 0) / 90)
    picture = picture.rotate(-90 * turns, expand=True)
    slant, aspect = given("rotate", 0) - 90 * turns, picture.width / picture.height
    angle = math.radians(abs(slant))
    share = 1 / (math.cos(angle) + max(aspect, 1 / aspect) * math.sin(angle))
    picture = _middle(picture.rotate(-slant), aspect, share)
    picture = ImageOps.mirror(picture) if given("mirror") else picture
    picture = _middle(picture, 1) if given("mask") == "circle" else picture
    pixels = np.asarray(picture) / 255
    if given("mask") == "circle":
        y, x = (np.linspace(-1, 1, side) for side in pixels.shape[:2])
        pixels[..., 3] *= np.hypot(x, y[:, None]) < 1
    elif given("mask"):
        pixels[..., 3] *= np.asarray(Image.open(folder / "mask.png").resize(picture.size)) / 255
    color = 1 - pixels[..., :3] if given("invert") else pixels[..., :3]
    pixels[..., :3] = 0.5 + (color ** (1 / given("gamma", 1)) - 0.5) * given("contrast", 1)
    return Image.fromarray(np.rint(255 * pixels.clip(0, 1)).astype(np.uint8))


def _middle(picture, aspect, share=1):
    width = share * min(picture.width, picture.height * aspect)
    left, top = (picture.width - width) / 2, (picture.height - width / aspect) / 2
    return picture.crop((left, top, left + width, top + width / aspect))
