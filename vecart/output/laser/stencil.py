"""A stencil that holds together: thin lines are widened, and islands are bridged."""

import numpy as np
import shapely

from vecart.base.arrays import Bools, Geometries
from vecart.base.colors import parse_color
from vecart.model.document import Document
from vecart.model.layer import Layer
from vecart.options.machine import SAFETY, Machine
from vecart.output.laser.braces import brace_islands
from vecart.output.laser.bridges import bridge_islands, choose_bridge_width
from vecart.output.laser.thin_parts import widen_thin_parts
from vecart.output.laser.visibility import Visibility
from vecart.output.laser.webs import offset_round, split_polygons
from vecart.output.toolpaths.traced_lines import is_traced_line
from vecart.raster.color_spaces import LUMA

# A share of the picture. Chosen: shapes that cover this much leave no paper, but for rounding.
_WHOLE_PICTURE = 0.999
# Levels of 255. Chosen: a lighter shape on transparency was drawn for a dark ground.
_NEARLY_WHITE = 235
# A share of the picture's openings. Chosen: with more left uncut, lettering is hard to read.
_MOST_LOST = 1 / 3


def choose_opening(
    layers: list[Layer],
    shapes: Geometries,
    document: Document,
    machine: Machine,
) -> shapely.Geometry:
    """Half of the colors, as one shape. `shapes` are those of all `layers`.

    They are those darker than the middle of the range of grays, or lighter. Bare paper counts too.
    """
    layer_grays = [np.full(len(layer), layer.paint.rgb[0] @ LUMA) for layer in layers]
    grays, art = np.concatenate([np.zeros(0), *layer_grays]), document.page.art
    is_covered = shapely.area(shapes).sum() > _WHOLE_PICTURE * art.width * art.height
    # Scored lines count toward the range, so that the same colors are cut as without them.
    scored = [layer.paint.rgb[0] @ LUMA for layer in document.art_layers if is_traced_line(layer)]
    if scored and is_covered and np.ptp(grays) == 0:
        # The one fill is the sheet that they are scored on.
        return shapely.Polygon()
    lightest = np.append(grays, scored).max(initial=0) if is_covered else 255
    bare = np.dot(parse_color(document.paper or "white"), LUMA)
    darkest = np.append(grays, scored).min(initial=255 if is_covered else bare)
    middle = (lightest + darkest) / 2 if lightest - darkest >= 1 else 128
    chosen = (grays < middle) == (machine.holes == "dark")
    if document.transparent and not is_covered:
        # Such shapes show only by their outline, so they would vanish from the sheet.
        alone = ~_find_attached(shapes, chosen)
        chosen |= alone & (grays > _NEARLY_WHITE) if chosen.any() else alone
    elif not is_covered and (bare < middle) == (machine.holes == "dark"):
        # The bare paper is to be cut, though it has no shape.
        whole = shapely.box(art.left, art.top, art.left + art.width, art.top + art.height)
        return (document.mask or whole).difference(_merge_shapes(shapes[~chosen]))
    return _merge_shapes(shapes[chosen]).buffer(-SAFETY, join_style="mitre")


def _merge_shapes(shapes: Geometries) -> shapely.Geometry:
    """Their union, grown by the safety margin, which closes the hairlines between colors."""
    return shapely.union_all(shapely.buffer(shapes, SAFETY, join_style="mitre"))


def _find_attached(shapes: Geometries, chosen: Bools) -> Bools:
    """Which shapes lie in one clump with a chosen one."""
    clumps = split_polygons(_merge_shapes(shapes))
    clump, shape = shapely.STRtree(shapely.point_on_surface(shapes)).query(clumps, "intersects")
    return np.isin(np.arange(len(shapes)), shape[np.isin(clump, clump[chosen[shape]])])


def clear_thin_parts(
    opening: shapely.Geometry, room: shapely.Polygon, machine: Machine
) -> Geometries:
    """Cuts within `room` that burn the opening. They have yet to be bridged and mended.

    Where a thin opening and thin material compete for space, the material wins.
    """
    if opening.is_empty or room.is_empty:
        return np.empty(0, object)
    opening = widen_thin_parts(opening, machine.bore + machine.kerf)
    opening = opening.buffer(-machine.kerf / 2, join_style="mitre")
    material = _surround(room, machine).difference(
        shapely.multipolygons(split_polygons(opening.intersection(room)))
    )
    return split_polygons(room.difference(widen_thin_parts(material, machine.gap)))


def hold_islands(
    cuts: Geometries, room: shapely.Polygon, machine: Machine, seen: Visibility | None = None
) -> Geometries:
    """The cuts, less their bridges."""
    if len(cuts) == 0:
        return cuts
    return bridge_islands(
        brace_islands(cuts, _surround(room, machine), machine, seen), machine, seen
    )


def _surround(room: shapely.Polygon, machine: Machine) -> shapely.Polygon:
    """Beyond the sheet, so that however narrow the frame is, it counts as solid."""
    return room.buffer(2 * choose_bridge_width(machine), join_style="mitre")


def warn_of_lost_detail(
    opening: shapely.Geometry, cuts: Geometries, machine: Machine
) -> tuple[str, ...]:
    burned = offset_round(shapely.multipolygons(cuts), machine.kerf / 2)
    lost = opening.difference(burned).area / opening.area
    if lost <= _MOST_LOST:
        return ()
    return (
        f"Webs, bridges and holes too small to cut leave {lost:.0%} of the picture's openings "
        "closed. Use a larger size, or a smaller min-web, bridge or min-hole.",
    )
