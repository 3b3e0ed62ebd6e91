"""The Inkscape extension. It runs in Inkscape's own Python, so it calls vecart as a program."""

from __future__ import annotations

import base64
import copy
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import inkex
from lxml import etree

_MM_PER_PIXEL = 25.4 / 96
_Box = tuple[float, float, float, float]
_FACTS = json.loads(Path(__file__).with_suffix(".json").read_text())
_IS_IN_FLATPAK = os.path.exists("/.flatpak-info")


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
                is_bare = key in _FACTS["lengths"] and re.fullmatch(r"\s*[\d.,]+\s*", value)
                self.flags.append(f"--{key}={value}{'mm' if is_bare else ''}")
        super().parse_arguments(own)

    def effect(self) -> None:
        chosen = self.svg.selection.values()
        images = [image for item in chosen for image in item.iter(inkex.addNS("image", "svg"))]
        if not images:
            raise inkex.AbortExtension("Select a picture first.")
        # Nothing changes unless every picture can be drawn.
        for image, art, matrix in [(image, *self.drawn(image)) for image in dict.fromkeys(images)]:
            self.place(art, matrix, image)
            if self.options.hide:
                image.style["display"] = "none"

    def drawn(self, image: Any) -> tuple[Any, Any]:
        """At the picture's true size, so that a pen or a lead line has the width asked for.

        With the art comes the matrix that lays a unit square of it on the image.
        """
        matrix, unit = image.composed_transform(), _MM_PER_PIXEL * self.svg.scale
        if matrix.a * matrix.d == matrix.b * matrix.c:
            raise inkex.AbortExtension("The picture is squashed flat. Give it a size.")
        # Art with no widths to keep is truest to pixels that were never resampled.
        has_lines = {"--strokes", "--for=plotter", "--for=laser"} & set(self.flags)
        showing = {
            "box": self.box_of(image),
            "fitting": image.get("preserveAspectRatio", "xMidYMid"),
            "to_page": [[unit * matrix.a, unit * matrix.c], [unit * matrix.b, unit * matrix.d]],
            "clip": self.clip_of(image),
            "has_widths": _FACTS["has_widths"][self.options.style] or bool(has_lines),
        }
        # A Flatpak's own temporary folder cannot be seen from outside it.
        shared = os.environ.get("XDG_CACHE_HOME") if _IS_IN_FLATPAK else None
        with tempfile.TemporaryDirectory(dir=shared) as folder:
            picture, mask = Path(folder, "picture"), Path(folder, "mask.png")
            picture.write_bytes(self.content_of(image))
            question = json.dumps(showing).encode()
            frame = json.loads(_run(["vecart.plugins.inkscape_picture", folder], question))
            across, down = (max(1, side) for side in frame["size"])
            command = ["vecart", self.options.style, "-", "-o", "-", "--quiet", *self.flags]
            command += [f"--width={across:.4f}mm", f"--height={down:.4f}mm"]
            command += [f"--mask={mask}"] if mask.exists() else []
            return inkex.load_svg(_run(command, picture.read_bytes())).getroot(), frame["matrix"]

    def clip_of(self, image: Any) -> str:
        """The markup of its clip, named vecart-clip, and of all that this refers to."""
        link = image.style.get("clip-path") or image.get("clip-path") or ""
        names = re.findall(r"#([^\s'\")]+)", link)
        parts: list[str] = []
        for name in names:
            for element in self.svg.xpath(f'//*[@id="{name}"]')[:1]:
                part = copy.deepcopy(element)
                if not parts:
                    part.attrib["id"] = "vecart-clip"
                parts.append(etree.tostring(part, encoding="unicode", with_tail=False))
                cited = re.findall(r'(?:href="|url\()#([^\s")]+)', parts[-1])
                names += [each for each in cited if each not in names]
        return "".join(parts)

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

    def place(self, art: Any, matrix: Any, image: Any) -> None:
        """The outer group stands as the picture does; the inner ones fill its box as it does."""
        group = inkex.Group.new(f"vecart {self.options.style}", style="isolation:isolate")
        for name in ("transform", "mask"):
            group.set(name, image.get(name))
        image.addnext(group)
        self.adopt_gradients(art)
        (a, c, e), (b, d, f) = matrix
        width, height = art.get_viewbox()[2:]
        entries = a / width, b / width, c / height, d / height, e, f
        for layer in art.findall("svg:g"):
            del layer.attrib["id"], layer.attrib[inkex.addNS("groupmode", "inkscape")]
            layer.set("transform", f"matrix({' '.join(f'{entry:.9g}' for entry in entries)})")
            group.append(layer)

    def adopt_gradients(self, art: Any) -> None:
        """Under names of their own, since the document may hold another drawing's."""
        links = {}
        for gradient in art.findall("svg:defs/*"):
            old, new = gradient.attrib["id"], self.svg.get_unique_id("vecart-gradient")
            gradient.attrib["id"], links[f"url(#{old})"] = new, f"url(#{new})"
            self.svg.defs.append(gradient)
        for element in art.iter():
            for paint in ("fill", "stroke"):
                if element.attrib.get(paint) in links:
                    element.attrib[paint] = links[element.attrib[paint]]


def _run(words: list[str], content: bytes) -> bytes:
    """What a module prints in vecart's Python. Its warnings are passed on."""
    command = ["flatpak-spawn", "--host"] * _IS_IN_FLATPAK + [*_FACTS["python"], "-m", *words]
    # Inkscape's own packages and libraries must not leak into vecart's Python.
    foreign = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH")
    environment = {key: value for key, value in os.environ.items() if key not in foreign}
    try:
        run = subprocess.run(
            command, input=content, capture_output=True, env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )  # fmt: skip
    except OSError as error:
        raise inkex.AbortExtension(
            f"Cannot start vecart: {error.strerror}. Run 'vecart inkscape install' again."
        ) from None
    said = run.stderr.decode(errors="replace").strip()
    if run.returncode:
        is_barred = _IS_IN_FLATPAK and "vecart:" not in said
        hint = "\n'vecart inkscape install' says what a Flatpak must be allowed." * is_barred
        raise inkex.AbortExtension(said + hint)
    if said:
        print(said, file=sys.stderr)
    return run.stdout


if __name__ == "__main__":
    Vecart().run()
