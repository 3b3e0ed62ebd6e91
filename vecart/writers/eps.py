"""EPS with real inks and overprint, which cairo cannot write."""

import math

from vecart.drawing import Drawing, Layer
from vecart.text import printable
from vecart.writers import operators, through_cairo

_OPERATORS = {
    "m": "moveto", "l": "lineto", "c": "curveto", "h": "closepath", "f": "fill", "S": "stroke",
    "w": "setlinewidth", "J": "setlinecap", "j": "setlinejoin", "g": "setgray", "G": "setgray",
    "rg": "setrgbcolor", "RG": "setrgbcolor",
}  # fmt: skip
_PROCESS_NAMES = ("Cyan", "Magenta", "Yellow", "Black")
_LATIN_FONT = (
    "/Helvetica findfont dup length dict copy dup /Encoding ISOLatin1Encoding put "
    "/Latin exch definefont"
)


def write_eps(drawing: Drawing) -> bytes:
    return through_cairo(drawing, "eps") or direct_eps(drawing)


def direct_eps(drawing: Drawing) -> bytes:
    unit = operators.units_per_mm(drawing)
    width, height = (operators.POINTS_PER_MM * side for side in (drawing.width, drawing.height))
    spots = {ink for layer in drawing.layers if (ink := operators.spot_of(layer))}
    head = [
        "%!PS-Adobe-3.0 EPSF-3.0",
        f"%%BoundingBox: 0 0 {math.ceil(width - 1e-6)} {math.ceil(height - 1e-6)}",
        f"%%HiResBoundingBox: 0 0 {width:.4f} {height:.4f}",
        "%%LanguageLevel: 2",
        *(
            f"%%RGBCustomColor: {' '.join(map(str, operators.fractions(ink.colour)))} "
            + _literal(ink.name.encode())
            for ink in sorted(spots)
        ),
        "%%EndComments",
        "save 20 dict begin",
        *(f"/{short} /{name} load def" for short, name in _OPERATORS.items()),
        f"[{operators.page_matrix(drawing, unit)}] concat",
    ]
    lines = [line.encode() for line in head]
    is_separated = any(layer._overprints for layer in drawing.layers)
    for layer in drawing.layers:
        # EPS has no layer that shows but does not print.
        if layer.role == "paper" and is_separated:
            continue
        lines.append(b"true setoverprint" if layer._overprints else b"false setoverprint")
        space = _separation(layer)
        if space:
            lines.append(f"{space} setcolorspace 1 setcolor".encode())
        lines += operators.painted(layer, unit, drawing, has_colour=bool(space))
    for text, x, y, size in drawing._captions:
        font = f"{_LATIN_FONT} [{size * unit:.1f} 0 0 {-size * unit:.1f} 0 0] makefont setfont"
        words = _literal(printable(text).encode("latin-1", "replace"))
        lines.append(f"{font} 0 g {x * unit:.1f} {y * unit:.1f} m {words} show".encode())
    return b"\n".join([*lines, b"end restore showpage", b"%%EOF", b""])


def _separation(layer: Layer) -> str | None:
    """Process inks need one too: in PostScript, a CMYK colour erases the plates where it is 0."""
    if ink := operators.spot_of(layer):
        name, space, none, full = ink.name, "RGB", 1, operators.fractions(ink.colour)
    elif layer._ink and layer._overprints:
        full = list(map(float, operators.process_tints(layer._ink)))
        name, space, none = _PROCESS_NAMES[full.index(1)], "CMYK", 0
    else:
        return None
    tint = " ".join(f"dup {value - none:.4f} mul {none} add exch" for value in full)
    return f"[/Separation {_literal(name.encode())} cvn /Device{space} {{{tint} pop}}]"


def _literal(text: bytes) -> str:
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in "()\\" else f"\\{b:03o}" for b in text)
    return f"({''.join(plain)})"
