import sys
from importlib import import_module

SECTIONS = [
    "cells",
    "trace",
    "objects",
    "pictures",
    "subjects",
    "peers",
    "weighted",
    "lines",
    "minutes",
    "poster",
    "dither",
    "plotter",
    "stencils",
    "crafts",
    "color",
    "preview",
    "speed",
]

if unknown := set(sys.argv[1:]) - set(SECTIONS):
    sys.exit(f"Unknown: {', '.join(unknown)}. Name any of {', '.join(SECTIONS)}, or none for all.")
for section in sys.argv[1:] or SECTIONS:
    print(f"## {section}\n")
    import_module(f"benchmarks.{section}").main()
