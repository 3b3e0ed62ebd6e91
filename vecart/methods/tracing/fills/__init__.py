"""The fill of a region: flat, or linear and radial gradients with alpha; and how it is fitted."""
