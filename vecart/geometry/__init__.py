"""Polygonization on shapely: cells, scaling, shared borders and curves."""
