"""PDF for a press, through pydyf: real inks, overprint, boxes, layers, tiles and huge pages."""

import io
import math
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from pydyf import PDF, Array, Dictionary, Stream, String

from vecart.base.arrays import Floats
from vecart.base.text import printable
from vecart.model.document import Caption, Document
from vecart.model.inks import REGISTRATION, Ink
from vecart.model.layer import Layer
from vecart.options.formats import LONGEST_PDF_SIDE
from vecart.output.writers.pdf_gradients import PdfPaints
from vecart.output.writers.pdf_operators import (
    POINTS_PER_MM,
    fractions,
    page_matrix,
    paint_layer,
    spot_of,
    units_per_mm,
)
from vecart.output.writers.plain_color import through_cairo

# zlib's level, of 1 to 9. Chosen: pydyf's own 9 takes ten times as long.
_COMPRESSION_LEVEL = 3


def write_pdf(document: Document) -> bytes:
    return through_cairo(document) or write_direct_pdf(document)


def write_direct_pdf(document: Document) -> bytes:
    writer = _Writer(document)
    for sheet in document.tiles or (document,):
        writer.add_sheet(sheet)
    return writer.finish_file()


class _Writer:
    """One file, and the layers and spot colors that its pages share."""

    def __init__(self, document: Document) -> None:
        self.pdf, self.document = PDF(), document
        self.groups: dict[str, bytes] = {}
        self.unprinted = Array()
        self.spots: dict[str, bytes] = {}
        # Multiply is for the many viewers that ignore overprint. On a press it changes nothing.
        overprint = {"OP": "true", "op": "true", "OPM": 1}
        states = {"Overprint": overprint | {"BM": "/Multiply"}, "Spare": overprint}
        self.resources = Dictionary({"ExtGState": Dictionary(), "Font": Dictionary()})
        for name in sorted({_overprint_state(layer) for layer in document.layers} - {""}):
            self.resources["ExtGState"][name] = Dictionary(states[name])
        self.pdf.add_object(self.resources)
        self.paints = PdfPaints(self.resources, self._add_stream)

    def add_sheet(self, sheet: Document) -> None:
        page = sheet.page
        # A page's side is at most 14,400 units, so a larger page needs units of several points.
        user_unit = math.ceil(max(page.width, page.height) / LONGEST_PDF_SIDE)
        scale, unit = POINTS_PER_MM / user_unit, units_per_mm(sheet)
        # Inkscape allows for this matrix in its gradients only if it stands within q and Q.
        content = [f"q {page_matrix(sheet, unit, scale)} cm".encode()]
        to_page = scale * np.array([[1, 0, 0], [0, -1, sheet.height]])
        for layer in sheet.layers:
            content.append(f"/OC /{self._register_group(layer)} BDC q".encode())
            if page.window and layer.role != "marks":
                content.append(b"%.1f %.1f %.1f %.1f re W n" % tuple(unit * x for x in page.window))
            content += [*self._paint_in_ink(layer, unit, to_page), b"Q EMC"]
        content += [self._draw_caption(caption, unit) for caption in sheet.captions] + [b"Q"]

        def box(inset: float) -> Array:
            return Array(
                [scale * x for x in (inset, inset, page.width - inset, page.height - inset)]
            )

        entries = {
            "Type": "/Page",
            "Parent": self.pdf.pages.reference,
            "MediaBox": box(0),
            "TrimBox": box(page.trim_inset),
            "BleedBox": box(page.bleed_inset),
            "Resources": self.resources.reference,
            "Contents": self._add_stream(b"\n".join(content)),
        }
        if user_unit > 1:
            entries["UserUnit"] = user_unit
        if any(layer.paint.ink and layer.paint.ink.channel is not None for layer in sheet.layers):
            entries["Group"] = Dictionary({"S": "/Transparency", "CS": "/DeviceCMYK"})
        elif not all(layer.paint.is_opaque for layer in sheet.layers):
            # Colors are mixed as in the SVG, and not in a printer's inks.
            entries["Group"] = Dictionary({"S": "/Transparency", "CS": "/DeviceRGB"})
        self.pdf.add_page(Dictionary(entries))

    def finish_file(self) -> bytes:
        pdf, groups = self.pdf, Array(self.groups.values())
        self.resources["Properties"] = Dictionary({f"L{k}": g for k, g in enumerate(groups)})
        self.resources["ColorSpace"] = Dictionary(
            {f"S{k}": space for k, space in enumerate(self.spots.values())}
        )
        shown = Dictionary({"Order": groups})
        if self.unprinted:
            # A reader heeds a group's usage only for the events that are listed here.
            events = [
                Dictionary({"Event": name, "Category": Array([name]), "OCGs": self.unprinted})
                for name in ("/View", "/Print")
            ]
            shown.update(OFF=self.unprinted, AS=Array(events))
        if groups:
            pdf.catalog["OCProperties"] = Dictionary({"OCGs": groups, "D": shown})
        pdf.catalog["ViewerPreferences"] = Dictionary({"PrintScaling": "/None"})
        if profile := self.document.profile:
            intent = {
                "Type": "/OutputIntent",
                "S": "/GTS_PDFX",
                "OutputConditionIdentifier": String("Custom"),
                "Info": String("The profile that separated these plates"),
                "DestOutputProfile": self._add_stream(profile, N=4),
            }
            pdf.catalog["OutputIntents"] = Array([Dictionary(intent)])
        pdf.info.update(Title=String(printable(self.document.title)), Producer=String("vecart"))
        file = io.BytesIO()
        # Patterns are dictionaries, which only an object stream can compress.
        pdf.write(file, b"1.6", compress="Pattern" in self.resources)
        return file.getvalue()

    def _paint_in_ink(self, layer: Layer, unit: float, to_page: Floats) -> Iterator[bytes]:
        def shade(path: bytes, shapes: range, as_gray: bool) -> bytes:
            paint = self.paints.select_gradient(layer, shapes, as_gray, unit, to_page).encode()
            return b"q %b\n%b%b Q" % (paint, path, b"f" if layer.stroke_width is None else b"S")

        if layer.paint.opacity < 1:
            yield self.paints.select_opacity(layer.paint.opacity).encode()
        if state := _overprint_state(layer):
            yield f"/{state} gs".encode()
        if ink := spot_of(layer):
            if ink.name not in self.spots:
                self.spots[ink.name] = self._add_object(_define_separation(ink))
            space = f"/S{list(self.spots).index(ink.name)}"
            yield f"{space} cs 1 scn {space} CS 1 SCN".encode()
        yield from paint_layer(layer, unit, self.document, bool(ink), shade)

    def _register_group(self, layer: Layer) -> str:
        """The optional content group that makes this a layer in a viewer."""
        key = f"{layer.role} {layer.name}"
        if key not in self.groups:
            group = Dictionary({"Type": "/OCG", "Name": String(printable(layer.name))})
            self.groups[key] = self._add_object(group)
            # The inks were chosen for stock of this color. Off, it cannot reach a plate;
            # a viewer turns it on.
            if layer.role == "paper" and self.document.is_on_stock:
                self.unprinted.append(self.groups[key])
                group["Usage"] = Dictionary(
                    {
                        "View": Dictionary({"ViewState": "/ON"}),
                        "Print": Dictionary({"PrintState": "/OFF"}),
                    }
                )
        return f"L{list(self.groups).index(key)}"

    def _draw_caption(self, caption: Caption, unit: float) -> bytes:
        """Helvetica draws only Latin letters; the actual text keeps all for search and copy."""
        font = {"Subtype": "/Type1", "BaseFont": "/Helvetica", "Encoding": "/WinAnsiEncoding"}
        if not self.resources["Font"]:
            self.resources["Font"]["F"] = self._add_object(Dictionary({"Type": "/Font", **font}))
        text = printable(caption.text)
        actual, drawn = String(text).data, String(text.encode("cp1252", "replace")).data
        x, y, size = unit * caption.x, unit * caption.y, unit * caption.size
        # The page's y runs down, so the text is flipped back.
        shown = b"BT /F %.1f Tf 1 0 0 -1 %.1f %.1f Tm %b Tj ET" % (size, x, y, drawn)
        return b"/Span <</ActualText %b>> BDC %b EMC" % (actual, shown)

    def _add_stream(self, content: bytes, **entries: int | str) -> bytes:
        packed = zlib.compress(content, _COMPRESSION_LEVEL)
        return self._add_object(Stream([packed], {"Filter": "/FlateDecode", **entries}))

    def _add_object(self, thing: Any) -> bytes:
        self.pdf.add_object(thing)
        return bytes(thing.reference)


def _overprint_state(layer: Layer) -> str:
    return "" if layer.paint.knocks_out else "Overprint" if layer.paint.overprints else "Spare"


def _define_separation(ink: Ink) -> Array:
    """A spot color's space. A viewer shows the tint t as none + t (full - none)."""
    name = "".join(
        chr(b) if chr(b).isalnum() and b < 128 else f"#{b:02X}" for b in ink.name.encode()
    )
    space, none, full = "/DeviceRGB", [1.0] * 3, fractions(ink.color)
    if ink == REGISTRATION:
        space, none, full = "/DeviceCMYK", [0.0] * 4, [1.0] * 4
    tint = {
        "FunctionType": 2,
        "Domain": Array([0, 1]),
        "C0": Array(none),
        "C1": Array(full),
        "N": 1,
    }
    return Array(["/Separation", f"/{name}", space, Dictionary(tint)])
