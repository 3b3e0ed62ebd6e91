"""From the outlines of a trace to the lines that were drawn, each with a width.

A round pen of radius h leaves an outline that lies h from its path. So the outline, moved inward by
h, is that path again, even where only one side of it shows. drawn_strokes runs the stages:

1. outline_samples: sample a region's outline, and read pens' radii where two sides are parallel.
2. stretches: move the outline inward, and keep one copy where both sides give the same line.
3. crossings: join the stretches that continue each other, and lead the rest into what they meet.
4. region_lines: keep the lines if they explain the region. What they leave over is a solid area,
   and stays a fill.
5. closing: let the neighbors meet under the lines. remapping makes that a planar map again.

line_model says how far a real line may be from one of even width. The margin is the error that it
allows in a radius, and the noise is the error of an outline. Constants are given in those units.

Points are x + iy, in the pixels of the map.
"""
