"""From a planar map to the objects that its artist drew, with their hidden parts.

This is the 2.1-D sketch of M. Nitzberg and D. Mumford (1990). depth_decisions runs the first
two stages, and redrawing the rest:

1. primitive_search: which regions are plainly circles, ellipses or boxes (primitive_fitting).
2. depth_cues: at the other borders, which side is on top. depth_order keeps all that consistent.
3. completion: continue each covered outline under its cover (bridges).
4. regularity, symmetry: make equal, concentric or mirrored what nearly is.
5. sketch: gather the rings into shapes, with few nodes (node_reduction).

layers then gives each object an element, or each color a layer.

Points are x + iy in pixels, with y down. A region lies toward i h of a side that heads along h.
"""
