"""EPS with real inks, overprint and the whole page, which cairo cannot write."""

import math
from collections.abc import Iterator
from functools import partial

from vecart.base.text import printable
from vecart.model.document import Document
from vecart.model.inks import REGISTRATION, Ink
from vecart.model.layer import Layer
from vecart.output.writers.eps_gradients import PROCEDURES, shade_mixture, shade_path
from vecart.output.writers.pdf_operators import (
    POINTS_PER_MM,
    fractions,
    page_matrix,
    paint_layer,
    process_tints,
    spot_of,
    units_per_mm,
)
from vecart.output.writers.transparency import find_composites

# PDF's operators, and the PostScript that each is defined as.
_OPERATORS = {
    "m": "moveto",
    "l": "lineto",
    "c": "curveto",
    "h": "closepath",
    "f": "fill",
    "S": "stroke",
    "w": "setlinewidth",
    "J": "setlinecap",
    "j": "setlinejoin",
    "g": "setgray",
    "G": "setgray",
    "rg": "setrgbcolor",
    "RG": "setrgbcolor",
}
_PROCESS_NAMES = ("Cyan", "Magenta", "Yellow", "Black")
_BLACK = _PROCESS_NAMES.index("Black")
# Helvetica with Latin-1 in place of PostScript's standard encoding.
_LATIN_FONT = (
    "/Helvetica findfont dup length dict copy dup /Encoding ISOLatin1Encoding put "
    "/Latin exch definefont"
)


def write_eps(document: Document) -> bytes:
    unit = units_per_mm(document)
    width, height = (POINTS_PER_MM * side for side in (document.width, document.height))
    # EPS has no layer that shows but does not print.
    layers = [x for x in document.layers if not (x.role == "paper" and document.is_on_stock)]
    has_gradients = any(any(layer.paint.gradients) for layer in layers)
    head = [
        "%!PS-Adobe-3.0 EPSF-3.0",
        f"%%BoundingBox: 0 0 {math.ceil(width - 1e-6)} {math.ceil(height - 1e-6)}",
        f"%%HiResBoundingBox: 0 0 {width:.4f} {height:.4f}",
        f"%%LanguageLevel: {3 if has_gradients else 2}",
        *_declare_colors(layers, document),
        "%%EndComments",
        "save 20 dict begin",
        *(f"/{short} /{name} load def" for short, name in _OPERATORS.items()),
        *(PROCEDURES if has_gradients else ()),
        f"[{page_matrix(document, unit)}] concat",
    ]
    lines = [line.encode() for line in head]
    for composite in find_composites(layers, document.paper):
        layer = composite.flatten() or composite.layer
        lines.append(b"false setoverprint" if layer.paint.knocks_out else b"true setoverprint")
        space = _define_separation(layer)
        if space:
            lines.append(f"{space} setcolorspace 1 setcolor".encode())
        if layer.paint.is_opaque:
            lines += paint_layer(
                layer, unit, document, bool(space), partial(shade_path, layer, unit)
            )
        else:
            lines += shade_mixture(composite, unit)
    for text, x, y, size in document.captions:
        font = f"{_LATIN_FONT} [{size * unit:.1f} 0 0 {-size * unit:.1f} 0 0] makefont setfont"
        words = _quote_string(printable(text).encode("latin-1", "replace"))
        lines.append(f"{font} 0 g {x * unit:.1f} {y * unit:.1f} m {words} show".encode())
    return b"\n".join([*lines, b"end restore showpage", b"%%EOF", b""])


def _declare_colors(layers: list[Layer], document: Document) -> Iterator[str]:
    """The comments from which a layout program learns the file's plates."""
    spots: dict[str, Ink] = {}
    channels = {_BLACK} if document.captions else set()
    for layer in (layer for layer in layers if len(layer)):
        paint = layer.paint
        if (ink := spot_of(layer)) and ink.name in _PROCESS_NAMES:
            channels.add(_PROCESS_NAMES.index(ink.name))
        elif ink:
            # Registration is every plate, and not one of its own.
            spots |= {} if ink == REGISTRATION else {_quote_string(ink.name.encode()): ink}
        elif paint.ink:
            channels.add(process_tints(paint.ink).index(1))
        elif paint.rgb.min() < 255 or any(paint.gradients):
            channels |= (
                {_BLACK} if paint.is_gray and not document.is_for_laser else {0, 1, 2, _BLACK}
            )
    if channels:
        yield "%%DocumentProcessColors: " + " ".join(_PROCESS_NAMES[k] for k in sorted(channels))
    for index, name in enumerate(spots):
        yield f"{'%%+' if index else '%%DocumentCustomColors:'} {name}"
    for name, ink in spots.items():
        yield f"%%RGBCustomColor: {' '.join(map(str, fractions(ink.color)))} {name}"


def _define_separation(layer: Layer) -> str | None:
    """The Separation color space of the layer's ink, if it needs one.

    Process inks do too: in PostScript, a CMYK color erases the plates where it is 0.
    """
    if ink := spot_of(layer):
        name, space, none, full = ink.name, "RGB", 1, fractions(ink.color)
    elif layer.paint.ink and not layer.paint.knocks_out:
        full = list(map(float, process_tints(layer.paint.ink)))
        name, space, none = _PROCESS_NAMES[full.index(1)], "CMYK", 0
    else:
        return None
    # For a tint t, each component is none + t (full - none).
    tint = " ".join(f"dup {value - none:.4f} mul {none} add exch" for value in full)
    return f"[/Separation {_quote_string(name.encode())} cvn /Device{space} {{{tint} pop}}]"


def _quote_string(text: bytes) -> str:
    """A PostScript string, with all but plain ASCII in octal."""
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in "()\\" else f"\\{b:03o}" for b in text)
    return f"({''.join(plain)})"
