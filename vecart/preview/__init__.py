"""The live preview: a page on this machine alone, over the Python interface."""
