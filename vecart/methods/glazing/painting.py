"""What lead cannot draw of a head, as paint on the glass. Constants are chosen by eye."""

import numpy as np
import shapely
from PIL import Image

from vecart.base.arrays import Geometries, Pixels
from vecart.geometry.contours import region_above
from vecart.methods.posterize.anisotropic_thresholding import smooth_detail_ratio
from vecart.picture.pupils import darken_pupils
from vecart.picture.reading import Picture
from vecart.picture.recognition.faces import Face
from vecart.picture.recognition.importance import measure_radii
from vecart.raster.color_spaces import luma
from vecart.raster.filters import gaussian_blur
from vecart.raster.resampling import resize

# Pixels across a face, at which the filter draws its features as lines: the least and the most.
# Between them, a pixel is so many millimeters, which makes a line that a brush can follow.
_FACE_PIXELS, _PIXEL = (120, 260), 0.25
# Faces' radii: paint thins out from the first, and ends at the second.
_RADII = 0.9, 1.35
# Gray, of 1, to which the skin is brought, so that all faces are painted alike.
_SKIN_GRAY = 0.62
# The share of a face that is painted; and bounds on the paper's mu, for a face with less or more
# to show.
_PAINTED_SHARE, _MU_LIMITS = 0.16, (0.8, 0.95)
# Square millimeters. A smaller mark is a speck.
_SPECK = 0.5
# Faces' radii, within which the subject's outline is painted where lead has missed it, as at an
# ear.
_HEAD_RADIUS = 2.1
# Millimeters: lead this near draws the outline; a shorter stroke is a speck; and a stroke's width.
_NEAR_LEAD, _SHORTEST_STROKE, _STROKE_WIDTH = 2.0, 4.0, 1.2


def paint_faces(
    picture: Picture, image: Pixels, subject: Pixels | None, lead: Geometries, size: complex
) -> Geometries:
    """Polygons within the first line of `lead`, which is the frame. All are in millimeters.

    `image` is the picture in its final tones, and `subject` a plane of any size.
    """
    if not picture.faces:
        return np.empty(0, object)
    gray, pixel = darken_pupils(luma(image), picture, 1)[0], size.real / picture.width
    marks = [_paint_features(gray, face, pixel) for face in picture.faces]
    if subject is not None:
        marks.append(
            _paint_outline(subject, picture.faces, shapely.GeometryCollection(lead.tolist()), size)
        )
    parts = shapely.get_parts(shapely.union_all(marks).intersection(shapely.Polygon(lead[0])))
    return parts[shapely.area(parts) > _SPECK]


def _paint_features(gray: Pixels, face: Face, pixel: float) -> shapely.Geometry:
    """Where the detail of the gray picture is dark. Its pixels are `pixel` millimeters wide."""
    size = np.array(gray.shape[::-1])
    reach = _RADII[1] / 2 * np.array(face[2:4])
    low = np.floor((face[:2] - reach).clip(0, 1) * size).astype(int)
    high = np.ceil((face[:2] + reach).clip(0, 1) * size).astype(int)
    across = face.measure_width(*size)
    zoom = np.clip(across * pixel / _PIXEL, *_FACE_PIXELS) / across
    columns, rows = np.maximum(np.rint(zoom * (high - low)), 2).astype(int)
    near = np.ascontiguousarray(gray[None, low[1] : high[1], low[0] : high[0]])
    near = resize(near, columns, rows, Image.Resampling.BICUBIC)[0].clip(0, 1)
    radii = measure_radii(face.moved(size / (high - low), -low / (high - low)), near.shape)
    is_face = radii <= max(_RADII[0], radii.min())
    skin = np.clip(np.percentile(near[is_face], 60), 0.05, 0.95)
    near = (near ** (np.log(_SKIN_GRAY) / np.log(skin))).astype(np.float32)
    ratio, _ = smooth_detail_ratio(near, "evf", near[None][:0])
    mu = np.clip(np.quantile(ratio[is_face], _PAINTED_SHARE), *_MU_LIMITS)
    fading = np.clip((radii - _RADII[0]) / (_RADII[1] - _RADII[0]), 0, 1)
    marks = region_above(gaussian_blur((mu * (1 - fading) - ratio).astype(np.float32), 0.7), 0)
    return shapely.transform(marks, lambda x: pixel * (low + x * (high - low) / (columns, rows)))


def _paint_outline(
    subject: Pixels, faces: tuple[Face, ...], lead: shapely.Geometry, size: complex
) -> shapely.Geometry:
    scale = np.array([size.real, size.imag]) / subject.shape[::-1]
    radii = np.min([measure_radii(face, subject.shape) for face in faces], axis=0)
    body, heads = region_above(gaussian_blur(subject, 1), 0.5), region_above(-radii, -_HEAD_RADIUS)
    if body.is_empty:
        return body
    outline = shapely.transform(body.boundary.intersection(heads), lambda points: points * scale)
    near = lead.intersection(outline.buffer(2 * _NEAR_LEAD, 1)).buffer(_NEAR_LEAD, 2)
    missed = shapely.get_parts(shapely.line_merge(outline.difference(near)))
    missed = shapely.multilinestrings(missed[shapely.length(missed) > _SHORTEST_STROKE])
    # Each stroke runs on to the lead.
    return outline.intersection(missed.buffer(_NEAR_LEAD)).buffer(_STROKE_WIDTH / 2, 4)
