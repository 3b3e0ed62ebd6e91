"""Divide a picture into regions, and give each a fill.

Every stage lowers one cost: the weighted squared error, plus a price for each region, gradient,
stop and pixel of border. Flat art, shaded art and photographs differ in their weights and prices.
"""
