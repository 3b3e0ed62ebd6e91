"""Between sRGB, linear light and CIELAB, and the brightness and saturation of stored values."""

from collections.abc import Iterable

import numpy as np

from vecart.base.arrays import Floats, Pixels
from vecart.base.colors import parse_color
from vecart.base.kernels import in_parallel, rows_per_block

Chromaticities = tuple[float, ...]
# White, red, green and blue, each as x and y. From IEC 61966-2-1.
SRGB = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)
# Shares of brightness, from ITU-R BT.601.
_RED_LUMA, _BLUE_LUMA = 0.299, 0.114
LUMA = np.array([_RED_LUMA, 0.587, _BLUE_LUMA])
# No unit. The luminance of linear red, green and blue, from ITU-R BT.709.
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)
# Entries in the table that decodes sRGB. Chosen: 16 to each level of an 8-bit picture.
_DECODING_ENTRIES = 4096


def decode_srgb(srgb: Floats) -> Floats:
    """Linear light from stored values, both from 0 to 1, by the curve of IEC 61966-2-1."""
    return np.where(srgb <= 0.04045, srgb / 12.92, ((np.maximum(srgb, 0) + 0.055) / 1.055) ** 2.4)


def encode_srgb(light: Floats) -> Floats:
    """The inverse of `decode_srgb`. Light outside 0 to 1 is clipped."""
    light = np.clip(light, 0, 1)
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def rgb_to_xyz_matrix(primaries: Chromaticities) -> Floats:
    """The matrix M from linear RGB to XYZ. Its columns have the primaries' chromaticities, and
    are scaled so that M (1, 1, 1) is the white, with Y = 1.
    """
    x, y = np.reshape(primaries, (4, 2)).T
    white, *columns = np.column_stack([x, y, 1 - x - y])
    matrix = np.transpose(columns)
    scaled: Floats = matrix * (np.linalg.pinv(matrix) @ white) / white[1]
    return scaled


def srgb_to_lab(srgb: Floats) -> Floats:
    """CIE 1976 L*a*b* of colors on the last axis, with sRGB's own white. L* runs to 100."""
    matrix = rgb_to_xyz_matrix(SRGB)
    xyz = decode_srgb(srgb) @ (matrix / matrix.sum(1, keepdims=True)).T
    f = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * (29 / 6) ** 2 / 3 + 4 / 29)
    return f @ np.array([[0, 500, 0], [116, -500, 200], [0, 0, -200]]) - np.array([16, 0, 0])


def color_difference(first: Floats, second: Floats) -> Floats:
    """CIE94 between sRGB colors on the last axis, with the weights for graphic arts (CIE 116-1995).

    The weights use the geometric mean of the two chromas, since neither color is the standard.
    """
    a, b = srgb_to_lab(first), srgb_to_lab(second)
    chromas = [np.hypot(lab[..., 1], lab[..., 2]) for lab in (a, b)]
    chroma, mean = (chromas[0] - chromas[1]) ** 2, np.sqrt(chromas[0] * chromas[1])
    hue = np.maximum(((a - b)[..., 1:] ** 2).sum(-1) - chroma, 0)
    squared = (
        (a - b)[..., 0] ** 2 + chroma / (1 + 0.045 * mean) ** 2 + hue / (1 + 0.015 * mean) ** 2
    )
    return np.asarray(np.sqrt(squared))


def luma(image: Pixels) -> Pixels:
    """One channel of gray, from stored values as the papers use them.

    It is summed from green, so that a gray stays exactly itself.
    """
    if len(image) == 1:
        return image
    gray = np.empty_like(image[:1])

    def mix_rows(top: int, bottom: int) -> None:
        red, green, blue = image[:3, top:bottom]
        gray[0, top:bottom] = green + _RED_LUMA * (red - green) + _BLUE_LUMA * (blue - green)

    in_parallel(image.shape[1], rows_per_block(image[0, :1].size or 1), mix_rows)
    return gray


def scale_chroma(image: Pixels, chroma: float) -> Pixels:
    """luma + chroma (image - luma), not clipped. A fourth channel is left alone."""
    if chroma == 1 or len(image) < 3:
        return image
    return np.concatenate([chroma * image[:3] + (1 - chroma) * luma(image[:3]), image[3:]])


def measure_luminance(image: Pixels) -> Pixels:
    """Linear light, shaped (1, height, width), from an sRGB image of one or three channels."""
    table = decode_srgb(np.linspace(0, 1, _DECODING_ENTRIES)).astype(np.float32)
    light = table[np.rint((_DECODING_ENTRIES - 1) * image).astype(np.int16)]
    if len(light) == 1:
        return light
    return np.einsum("c,cyx->yx", _LUMINANCE, light)[None]


def scale_palette_chroma(palette: Floats, chroma: float) -> Floats:
    """`scale_chroma` for (colors, channels) rows."""
    planes = palette.T[..., None].astype(np.float32)
    return np.ascontiguousarray(scale_chroma(planes, chroma)[..., 0].T, np.float64)


def parse_colors(names: Iterable[str]) -> Floats:
    """A row of sRGB, from 0 to 1, for each name."""
    return np.array([parse_color(name) for name in names]) / 255
