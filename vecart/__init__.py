"""Turn a picture into vector art.

    import vecart

    vecart.halftone("cat.jpg", cells=8000, width="250mm").save("cat.pdf")

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from vecart import api
from vecart.errors import OptionError, OutputError, PictureError, VecartError, VecartWarning

if TYPE_CHECKING:
    from vecart.drawing import Drawing, Layer
    from vecart.records.dither import dither
    from vecart.records.glass import glass
    from vecart.records.halftone import halftone
    from vecart.records.lines import lines
    from vecart.records.mosaic import mosaic
    from vecart.records.poster import poster
    from vecart.records.stipple import stipple
    from vecart.records.trace import trace

__version__ = "0.1.0"
__all__ = [
    "Drawing",
    "Layer",
    "OptionError",
    "OutputError",
    "PictureError",
    "VecartError",
    "VecartWarning",
    "dither",
    "glass",
    "halftone",
    "lines",
    "mosaic",
    "poster",
    "stipple",
    "trace",
]

if not TYPE_CHECKING:
    globals().update(api.STYLES)

    def __getattr__(name: str) -> object:
        # These two need numpy and shapely, which the command line's help does not.
        if name in ("Drawing", "Layer"):
            return getattr(import_module("vecart.drawing"), name)
        raise AttributeError(f"module 'vecart' has no attribute {name!r}")
