"""A loose pen sketch: contours first, and then shading, as far as the time allows.

guides reads the picture, sketch decides how much ink each place gets, and strokes lays the pen.
Lengths are in pixels of a grid that has `PEN` of them across the pen's line.
"""
