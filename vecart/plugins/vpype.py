"""The vpype command: `vpype vecart halftone cat.jpg linemerge write out.svg`."""

import logging
from typing import Any

import click
import numpy as np
import vpype
import vpype_cli

from vecart.api import make_document
from vecart.base.units import MM_PER_INCH
from vecart.errors import OptionError, VecartError
from vecart.options.catalog import PATH_OPTIONS
from vecart.options.crafts import find_sheets
from vecart.options.flags import flag_for
from vecart.options.settings_file import resolve_options
from vecart.records import RECORDS

# vpype's unit is the CSS pixel.
_PIXELS_PER_MM = 96 / MM_PER_INCH
# Millimeters. Chosen: finer than a plotter's step.
_CHORD_ERROR = 0.01
_GROUPS = ("", "Picture", "Size and seed")


class _Styles(click.Command):
    """A chained command cannot have subcommands, so this one hands over to a style's."""

    help_group = "Plugins"

    def make_context(
        self, info_name: str | None, args: list[str], parent: click.Context | None = None,
        **extra: Any,
    ) -> click.Context:  # fmt: skip
        if not args or args[0] not in RECORDS:
            return super().make_context(info_name, args, parent, **extra)
        style, *rest = args
        # In a chain, options come before arguments. People also put them after the picture.
        cut = _options_at_start(style, rest)
        picture, after = rest[cut : cut + 1], rest[cut + 1 :]
        more = _options_at_start(style, after)
        ordered = [*rest[:cut], *after[:more], *["--"] * len(picture), *picture, *after[more:]]
        return _command(style).make_context(f"{info_name} {style}", ordered, parent, **extra)


vecart = _Styles(
    "vecart",
    params=[
        click.Argument(["style"], type=click.Choice(list(RECORDS))),
        click.Argument(["picture"]),
    ],
    help="Draw a picture as strokes, a layer a pen.\n\nSee 'vpype vecart halftone --help'.",
)


def _flags(style: str) -> list[click.Parameter]:
    options = [o for o in RECORDS[style].options.values() if o.name != "sheets"]
    flags = [flag_for(o) for o in options if o.group in _GROUPS or o.name in PATH_OPTIONS]
    for flag in flags:
        if flag.name == "for_":
            flag.help = "plotter, which is the default, or laser."
        if not flag.is_bool_flag:
            flag.type = vpype_cli.TextType()
    settings = click.Option(
        ["--settings"], type=vpype_cli.PathType(), help="Read options from TOML."
    )
    return [*flags, settings]


def _options_at_start(style: str, words: list[str]) -> int:
    """How many of the words are options and their values."""
    context = click.Command(style, params=_flags(style)).make_context(
        style, list(words), resilient_parsing=True, allow_interspersed_args=False
    )
    return len(words) - len(context.args)


def _command(style: str) -> click.Command:
    def add(document: vpype.Document, picture: str, **given: Any) -> vpype.Document:
        _add_drawing(document, style, picture, given)
        return document

    return click.Command(
        style,
        callback=vpype_cli.global_processor(add),
        params=[*_flags(style), click.Argument(["picture"], type=vpype_cli.PathType())],
        help=RECORDS[style].summary,
    )


def _add_drawing(document: vpype.Document, style: str, picture: str, given: dict[str, Any]) -> None:
    try:
        values = resolve_options(RECORDS[style], given.pop("settings"), given)
        values["for_"] = "laser" if values["for_"] == "laser" else "plotter"
        if find_sheets(values):
            raise OptionError("sheets: a set has several files. Run vecart itself for that.")
        drawing = make_document(style, picture, values)
    except VecartError as error:
        raise click.ClickException(str(error)) from None
    for note in drawing.notes:
        logging.warning("vecart: %s", note)
    document.extend_page_size((drawing.width * _PIXELS_PER_MM, drawing.height * _PIXELS_PER_MM))
    for layer in drawing.layers:
        paths = layer.paths.flattened(_CHORD_ERROR)
        lines = vpype.LineCollection(np.split(paths.points @ [1, 1j], paths.rings[1:-1]))
        lines.scale(_PIXELS_PER_MM)
        lines.metadata.update(
            {
                vpype.METADATA_FIELD_NAME: layer.name,
                vpype.METADATA_FIELD_COLOR: vpype.Color(*layer.paint.rgb[0].tolist()),
                vpype.METADATA_FIELD_PEN_WIDTH: (layer.stroke_width or 0) * _PIXELS_PER_MM,
            }
        )
        pen = layer.number
        document.add(lines, document.free_id() if document.exists(pen) else pen, with_metadata=True)
