"""The Inkscape extension. It runs in Inkscape's own Python, so it calls vecart as a program."""

from __future__ import annotations

import base64
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import inkex

_MM_PER_PIXEL = 25.4 / 96
_ALIGNMENTS = {"Min": 0.0, "Mid": 0.5, "Max": 1.0}
_Box = tuple[float, float, float, float]


class Vecart(inkex.EffectExtension):  # type: ignore[misc]
    def add_arguments(self, parser: Any) -> None:
        parser.add_argument("--style")
        parser.add_argument("--tab")
        parser.add_argument("--hide", type=inkex.Boolean, default=False)

    def parse_arguments(self, arguments: list[str]) -> None:
        """The dialog's `--value-KEY` and `--switch-KEY` pass through to vecart."""
        self.flags, own = [], []
        for argument in arguments:
            name, _, value = argument.partition("=")
            role, _, key = name[2:].partition("-")
            if role == "switch":
                self.flags.append(f"--{key}" if value == "true" else f"--no-{key}")
            elif role != "value":
                own.append(argument)
            elif value.strip():
                self.flags.append(f"--{key}={value}")
        super().parse_arguments(own)

    def effect(self) -> None:
        chosen = self.svg.selection.values()
        images = [image for item in chosen for image in item.iter(inkex.addNS("image", "svg"))]
        if not images:
            raise inkex.AbortExtension("Select a picture first.")
        # Nothing changes unless every picture can be drawn.
        for image, art in [(image, self.drawn(image)) for image in dict.fromkeys(images)]:
            self.place(art, image)
            if self.options.hide:
                image.style["display"] = "none"

    def drawn(self, image: Any) -> Any:
        """At the picture's true size, so that a pen or a lead line has the width asked for."""
        matrix, (_, _, width, height) = image.composed_transform(), self.box_of(image)
        unit = _MM_PER_PIXEL * self.svg.scale
        across = max(1, width * unit * abs(complex(matrix.a, matrix.b)))
        down = max(1, height * unit * abs(complex(matrix.c, matrix.d)))
        command = json.loads(Path(__file__).with_suffix(".json").read_text())
        command += [self.options.style, "-", "-o", "-", "--quiet", *self.flags]
        command += [f"--width={across:.4f}mm", f"--height={down:.4f}mm"]
        # Inkscape's own packages and libraries must not leak into vecart's Python.
        foreign = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH")
        environment = {key: value for key, value in os.environ.items() if key not in foreign}
        try:
            run = subprocess.run(
                command, input=self.content_of(image), capture_output=True, env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )  # fmt: skip
        except OSError as error:
            raise inkex.AbortExtension(
                f"Cannot start vecart: {error.strerror}. Run 'vecart inkscape install' again."
            ) from None
        said = run.stderr.decode(errors="replace").strip()
        if run.returncode:
            raise inkex.AbortExtension(said)
        if said:
            print(said, file=sys.stderr)
        return inkex.load_svg(run.stdout).getroot()

    def content_of(self, image: Any) -> bytes:
        link = image.get("xlink:href") or image.get("href") or ""
        if link.startswith("data:"):
            return base64.b64decode(unquote(link.partition(",")[2]) + "==")
        parts = urlsplit(link)
        names = [url2pathname(parts.path)] if parts.scheme == "file" else [unquote(link), link]
        # Some versions of Inkscape rewrite links to suit the temporary copy that they hand over.
        documents = os.environ.get("DOCUMENT_PATH", ""), self.options.input_file
        paths = [os.path.join(os.path.dirname(d), name) for d in documents for name in names]
        for name in [*paths, image.get("sodipodi:absref")]:
            if name and os.path.isfile(name):
                return Path(name).read_bytes()
        raise inkex.AbortExtension(f"Cannot find the file {link}. Embed the picture, or relink it.")

    def box_of(self, image: Any) -> _Box:
        page = self.svg.get_viewbox()[2:] * 2
        lengths = [image.get(name, "0") for name in ("x", "y", "width", "height")]
        x, y, width, height = (
            float(text[:-1]) * side / 100 if text.endswith("%") else self.svg.to_dimensionless(text)
            for text, side in zip(lengths, page)  # noqa: B905 (Inkscape may have Python 3.9)
        )
        if width <= 0 or height <= 0:
            raise inkex.AbortExtension("The picture has no size. Set it in Object Properties.")
        return x, y, width, height

    def place(self, art: Any, image: Any) -> None:
        """The outer group stands as the picture does; the inner ones fill its box as it does."""
        box, fitting = self.box_of(image), image.get("preserveAspectRatio", "xMidYMid")
        group = inkex.Group.new(f"vecart {self.options.style}", style="isolation:isolate")
        for name in ("transform", "clip-path", "mask"):
            group.set(name, image.get(name))
        image.addnext(group)
        holder = group
        if "slice" in fitting:
            clip = self.svg.defs.add(inkex.ClipPath())
            clip.add(inkex.Rectangle.new(*box))
            holder = group.add(inkex.Group())
            holder.set("clip-path", clip.get_id(as_url=2))
        for layer in art.findall("svg:g"):
            del layer.attrib["id"], layer.attrib[inkex.addNS("groupmode", "inkscape")]
            layer.set("transform", _fitted(art.get_viewbox(), box, fitting))
            holder.append(layer)


def _fitted(view: _Box, box: _Box, fitting: str) -> str:
    """SVG's preserveAspectRatio, as a transform."""
    (_, _, width, height), (left, top, box_width, box_height) = view, box
    across, down = box_width / width, box_height / height
    if "none" not in fitting:
        across = down = (max if "slice" in fitting else min)(across, down)
        left += (box_width - across * width) * _alignment("x", fitting)
        top += (box_height - down * height) * _alignment("Y", fitting)
    return f"matrix({across:.9g} 0 0 {down:.9g} {left:.9g} {top:.9g})"


def _alignment(axis: str, fitting: str) -> float:
    return next((share for word, share in _ALIGNMENTS.items() if axis + word in fitting), 0.5)


if __name__ == "__main__":
    Vecart().run()
