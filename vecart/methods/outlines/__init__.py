"""From a label for each pixel to a planar map of few curves, and its layers.

region_outlines runs the stages:

1. cracks: follow each border between the pixels, once.
2. chains: smooth it as a dense polyline, and move it to where coverage_matching says.
3. curve_fitting: cut it into lines, arcs and cubics (chain_segmentation, optimal_segmentation,
   piece_fitting), then move all of them together (curve_refinement, curve_rules).
4. planar_map: link the borders into each region's rings.
5. untangling: repair the pieces that cross (clashes), so that the map is planar as drawn.

Ruled art also gets a draft from square_corners, and ends with alignment.
For an aliased picture, staircases takes the place of coverage_matching. color_layers, stacking and
hidden_paths then turn the map into layers. recoloring, least_pieces and trimming edit a finished
artwork.

Points are x + iy in pixels, with y down.
A border heading along h has its outer side toward -i h.
"""
