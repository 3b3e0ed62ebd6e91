"""EPS with real inks and overprint, which cairo cannot write."""

import math

from vecart.drawing import Drawing
from vecart.text import printable
from vecart.writers import operators, through_cairo

_OPERATORS = {
    "m": "moveto", "l": "lineto", "c": "curveto", "h": "closepath", "f": "fill", "S": "stroke",
    "w": "setlinewidth", "J": "setlinecap", "j": "setlinejoin", "g": "setgray", "G": "setgray",
    "rg": "setrgbcolor", "RG": "setrgbcolor", "k": "setcmykcolor", "K": "setcmykcolor",
}  # fmt: skip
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
        if ink := operators.spot_of(layer):
            tint = " ".join(
                f"dup {v - 1:.4f} mul 1 add exch" for v in operators.fractions(ink.colour)
            )
            space = f"[/Separation {_literal(ink.name.encode())} cvn /DeviceRGB {{{tint} pop}}]"
            lines.append(f"{space} setcolorspace 1 setcolor".encode())
        lines += operators.painted(layer, unit, drawing.settings.get("for_") == "laser")
    for text, x, y, size in drawing._captions:
        font = f"{_LATIN_FONT} [{size * unit:.1f} 0 0 {-size * unit:.1f} 0 0] makefont setfont"
        words = _literal(printable(text).encode("latin-1", "replace"))
        lines.append(f"{font} 0 g {x * unit:.1f} {y * unit:.1f} m {words} show".encode())
    return b"\n".join([*lines, b"end restore showpage", b"%%EOF", b""])


def _literal(text: bytes) -> str:
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in "()\\" else f"\\{b:03o}" for b in text)
    return f"({''.join(plain)})"
