"""From an artwork to its layers, in each of the layouts."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.progress import report_progress
from vecart.geometry.curve_restoration import FLATNESS, outline_in_curves
from vecart.geometry.paths import Paths
from vecart.methods.objects.depth_decisions import (
    Evidence,
    decide_depths,
    find_covers,
    gather_evidence,
)
from vecart.methods.objects.node_reduction import reduce_nodes
from vecart.methods.objects.painting_order import nest_shapes, sort_colors
from vecart.methods.objects.redrawing import redraw_objects
from vecart.methods.objects.scene import Scene
from vecart.methods.outlines.artwork import Artwork, find_background_label, find_drawn_regions
from vecart.methods.outlines.color_layers import (
    add_strokes,
    color_layers,
    find_levels,
    list_paints,
    order_colors,
    paint_layers,
)
from vecart.model.gradient import Gradient
from vecart.model.layer import Element, Layer
from vecart.model.paint import Paint

# Chosen: the order takes a byte for each two regions, and more are texture and no objects.
_MOST_REGIONS = 3000
# Log odds. Chosen: a primitive is surer than any vote.
_PRIMITIVE_ODDS = 6
# Square pixels. Chosen: less is two outlines that only touch.
_LEAST_OVERLAP = 0.05


def lay_out_artwork(art: Artwork, layout: str, background: str) -> list[Layer]:
    """Only flat art has objects to recover. Anything else is stacked plainly."""
    is_drawn = find_drawn_regions(art, background)
    is_fit = art.flat and not art.squares and len(is_drawn) <= _MOST_REGIONS
    if layout == "cutout":
        return color_layers(art, layout, background)
    if is_fit and is_drawn.any() and (layout == "objects" or art.paper is None):
        report_progress("finding objects")
        evidence = gather_evidence(Scene(art, is_drawn), find_background_label(art))
        layers = (_list_objects if layout == "objects" else _stack_colors)(art, evidence)
        layers = add_strokes(layers, art, background)
    else:
        layers = color_layers(art, "stacked", background)
    if layout == "objects":
        return [replace(x, elements=x.elements or (Element(),) * len(x)) for x in layers]
    return layers


def _stack_colors(art: Artwork, evidence: Evidence) -> list[Layer]:
    scene, order = evidence.scene, _order_colors_by_objects(art, evidence)
    levels = np.append(find_levels(art, scene.is_drawn[:-1], order), -1)
    paths, regions, _ = redraw_objects(evidence, *decide_depths(evidence, levels), is_stacked=True)
    by_color = (paths.take(np.flatnonzero(scene.labels[regions] == label)) for label in order)
    return paint_layers(art, order, [_unite_overlaps(x, scene) for x in by_color])


def _order_colors_by_objects(art: Artwork, evidence: Evidence) -> list[int]:
    """From the bottom, as agrees best with the order of their objects."""
    scene, (free, matches), votes = evidence.scene, decide_depths(evidence), evidence.votes
    worths, labels = np.zeros((len(art.palette),) * 2), scene.labels
    agrees = free.is_under[votes.lower, votes.upper]
    weights = votes.lengths * (1 + votes.log_odds) * np.where(agrees, 1, -1)
    np.add.at(worths, (labels[votes.lower], labels[votes.upper]), weights)
    for match in matches:
        covers = np.unique(labels[find_covers(scene, match)])
        worths[labels[match.regions[0]], covers] += (
            _PRIMITIVE_ODDS * scene.lengths[match.edges].sum()
        )
    order = order_colors(art, scene.is_drawn[:-1])
    fixed = int(np.count_nonzero(art.palette[order, 3] < 255))
    if evidence.ground:
        order.sort(key=lambda label: label != labels[evidence.ground[0]])
    return sort_colors(order, worths, fixed + bool(evidence.ground))


def _unite_overlaps(paths: Paths, scene: Scene) -> Paths:
    """A cutter would cut along both outlines, through the piece that they make together."""
    rough = paths.polygons(scene.precision)
    first, second = shapely.STRtree(rough).query(rough, "intersects")
    first, second = first[first < second], second[first < second]
    overlap = shapely.area(shapely.intersection(rough[first], rough[second])) > _LEAST_OVERLAP
    united = np.union1d(first[overlap], second[overlap])
    if not len(united):
        return paths
    sources = paths.take(united)
    pieces = shapely.get_parts(shapely.union_all(sources.polygons(FLATNESS)))
    rest = paths.take(np.setdiff1d(np.arange(len(paths)), united))
    curves = reduce_nodes(outline_in_curves(pieces, sources), scene)
    return Paths.concatenate([curves, rest])


def _list_objects(art: Artwork, evidence: Evidence) -> list[Layer]:
    """One layer, in which each further paint of a shape is grouped with it."""
    scene, (order, matches) = evidence.scene, decide_depths(evidence)
    paths, regions, primitives = redraw_objects(evidence, order, matches, is_stacked=False)
    is_sheet = np.isin(order.objects[regions], order.objects[evidence.ground])
    nested = nest_shapes(scene.enclose(paths), order.is_under[np.ix_(regions, regions)], is_sheet)
    rows = [
        (shape, depth + (k > 0), paint)
        for shape, depth in nested
        for k, paint in enumerate(list_paints(art, scene.labels[regions[shape]]))
    ]
    gradients = tuple(_find_gradient(paint) for _, _, paint in rows)
    joined = Paint(
        np.vstack([paint.rgb for _, _, paint in rows]), gradients=gradients * any(gradients)
    )
    elements = []
    for (shape, depth, _), gradient in zip(rows, gradients, strict=True):
        own = primitives[shape]
        # In SVG, a turned shape would turn its gradient too.
        elements.append(Element(depth, None if gradient and own and own.angle else own))
    chosen = np.array([shape for shape, _, _ in rows], np.int64)
    return [Layer("objects", paths.take(chosen), joined, number=1, elements=tuple(elements))]


def _find_gradient(paint: Paint) -> Gradient | None:
    if paint.gradients or paint.opacity == 1:
        return paint.gradient_of(0)
    return Gradient.of_color(np.append(paint.rgb, round(255 * paint.opacity)).astype(np.uint8))
