import numpy as np
import pytest
from PIL import Image

import vecart
from tests.methods.tracing.restoration.pictures import (
    COLORS,
    art,
    compressed,
    diffused,
    ordered,
    planes,
    reduced_in_linear_light,
    rms_levels,
    sharpened,
    shot,
)
from tests.support import photo, psnr, rendered
from vecart.methods.tracing.restoration.restore import restore_art
from vecart.methods.tracing.restoration.sharpening import measure_sharpening

ON_WHITE = "#fff", *COLORS[1:]
GRAYS = "#fff", "#000", "#000", "#000"


def lamp(x, y):
    return 1 - 0.2 * x - 0.1 * y**2


def vignette(x, y):
    return 1 - 0.5 * ((x - 0.4) ** 2 + (y - 0.5) ** 2)


def chelsea():
    return Image.fromarray(photo("chelsea", "RGB", 200))


def outlined(width):
    return art(128, ("#fff", *["#b08060"] * 3), f'stroke="#6a4c3a" stroke-width="{width}"')


UNDAMAGED = {
    "clean": art,
    "gray": lambda: art().convert("L"),
    "black and white": lambda: art(128, GRAYS),
    "aliased": lambda: art(512).resize((128, 128), Image.Resampling.NEAREST),
    "jpeg": lambda: compressed(art()),
    "webp": lambda: compressed(art(), "WEBP", 75),
    "noisy": lambda: shot(art()),
    "enlarged": lambda: art().resize((256, 256), Image.Resampling.BICUBIC),
    "few colors": lambda: art().quantize(16).convert("RGB"),
    "alpha": lambda: np.dstack([art(), 255 - np.asarray(art(128, GRAYS))[..., 0]]),
    "drawn gradient": lambda: shot(art(), lamp, noise=0),
    "drawn gradient in a jpeg": lambda: compressed(shot(art(256), lamp, noise=0), quality=85),
    "hairline outline": lambda: outlined(0.5),
    "thin outline": lambda: outlined(1),
    "outline": lambda: outlined(2),
    "photograph": chelsea,
    "sharpened photograph": lambda: sharpened(chelsea(), 1, 200),
    "dithered photograph": lambda: diffused(chelsea()),
    "blank": lambda: np.full((40, 40, 3), 200, np.uint8),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", UNDAMAGED)
def test_other_pictures_are_left_alone(name):
    image = planes(UNDAMAGED[name]())
    restored = restore_art(image)
    assert restored.image is image
    assert restored.noise == 0


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("size", [(1, 1), (1, 300), (300, 2), (5, 5), (17, 40), (20, 3000)])
def test_noise_of_any_shape_is_left_alone(size, channels):
    image = planes(np.random.default_rng(0).integers(0, 256, (*size, channels), np.uint8))
    assert restore_art(image).image is image


@pytest.mark.parametrize(("radius", "percent"), [(1, 100), (2, 150), (1.5, 50)])
def test_the_mask_is_found(radius, percent):
    mask = measure_sharpening(planes(sharpened(art(), radius, percent)))
    assert mask.radius == pytest.approx(radius, rel=0.25)
    assert mask.amount == pytest.approx(percent / 100, rel=0.25)


@pytest.mark.parametrize("colors", [COLORS, ON_WHITE, ("#eee", "#111", "#c8452f", "#777")])
def test_halos_go_even_where_they_were_clipped(colors):
    clean = art(128, colors)
    damaged = planes(sharpened(clean, 1.5, 120))
    error = rms_levels(restore_art(damaged).image, planes(clean))
    assert error < rms_levels(damaged, planes(clean)) / 4


@pytest.mark.parametrize("colors", [COLORS, GRAYS])
def test_edges_mixed_in_linear_light_are_traced_where_they_lie(colors):
    damaged, clean = reduced_in_linear_light(art(512, colors)), planes(art(128, colors))
    drawing = vecart.trace(damaged)
    traced = planes(Image.fromarray(np.uint8(rendered(drawing, 512, 512))).reduce(4))
    assert drawing.report["diagnosis"]["undone"] == ("linear light",)
    assert rms_levels(traced, clean) < rms_levels(planes(damaged), clean) / 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("light", [lamp, vignette])
def test_light_is_evened_on_art_that_fills_the_frame(light, seed):
    restored = restore_art(planes(shot(art(256), light, seed=seed))).image
    # The noise alone, of three levels, grows to 3.5 when the dim parts are brightened.
    assert rms_levels(restored, planes(art(256))) < 4


def test_white_under_a_clipped_highlight_stays_white():
    restored = restore_art(planes(shot(art(256, ON_WHITE), lamp))).image
    assert 255 * np.median(restored[:, -8:, -8:]) > 253.5


def test_a_dithered_gif_keeps_its_clear_parts():
    solid = np.asarray(art(128, GRAYS))[..., :1] < 128

    def with_alpha(image):
        return planes(np.dstack([np.where(solid, image, 128), 255 * solid]).astype(np.uint8))

    damaged, clean = with_alpha(diffused(art())), with_alpha(art())
    restored = restore_art(damaged).image
    assert np.array_equal(restored[3] > 0.5, solid[..., 0])
    assert rms_levels(restored[:3], clean[:3]) < rms_levels(damaged[:3], clean[:3]) / 3


DAMAGED = {
    "unsharp mask": lambda: sharpened(art()),
    "unsharp mask, then jpeg": lambda: compressed(sharpened(art()), quality=90),
    "lanczos": lambda: art(512).resize((128, 128), Image.Resampling.LANCZOS),
    "linear light": lambda: reduced_in_linear_light(art(512)),
    "error diffusion": lambda: diffused(art()),
    "ordered dither": lambda: ordered(art()),
    "adaptive palette": lambda: diffused(
        art(),
        Image.fromarray(np.random.default_rng(0).integers(0, 256, (16, 16, 3), np.uint8)).quantize(
            256
        ),
    ),
    "uneven light": lambda: shot(art(), lamp),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DAMAGED)
def test_the_trace_is_of_the_art_and_not_of_the_damage(name):
    drawing = vecart.trace(np.asarray(DAMAGED[name]()))
    assert len(drawing.layers) == len(COLORS)
    assert psnr(rendered(drawing, 128, 128, fine=4), np.asarray(art())) > 37
