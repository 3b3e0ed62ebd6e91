"""A click command for each style, from the style's own declaration."""

from functools import partial

import click

from vecart.api import STYLES
from vecart.cli.style_command import run_style
from vecart.cli.usage import HELP_ALL, StyleCommand
from vecart.options.docstring import summary_of
from vecart.options.flags import complete_file, flag_for
from vecart.options.formats import FORMATS, SUFFIXES
from vecart.options.option import options_of

EXAMPLES = {
    "halftone": [
        "cat.jpg --auto",
        "cat.jpg -o poster.pdf --cells 30000 --detail --page a2",
        "cat.jpg -o press.pdf --inks cmyk --dot-gain 10 --bleed 3mm --crop-marks",
        "cat.jpg -o riso.pdf --inks Pink=#ff48b0,Blue=#0078bf,Yellow=#ffe800 --plates",
        "cat.jpg -o night.svg --inks gold --paper midnightblue --width 12in",
        "cat.jpg -o panel.dxf --for laser --holes light --kerf 0.2mm --width 40cm",
    ],
    "mosaic": ["cat.jpg -o cat.svg", "cat.jpg -o cat.png --cells 500 --detail 1"],
    "poster": [
        "face.jpg -o face.svg",
        "face.jpg -o head.svg --auto --crop face,4:5 --mask subject",
        "face.jpg -o print.pdf --levels 3 --colors 6 --page a3",
        "face.jpg -o stencils/ --levels 4 --for laser --sheets stencils --width 30cm",
    ],
    "dither": [
        "cat.jpg -o cat.png --width 100mm --dpi 254",
        "cat.jpg -o cat.png --width 10cm --method ga --score --json",
    ],
    "stipple": [
        "cat.jpg -o cat.svg --points 20000",
        "cat.jpg -o cat.gcode --tour --for plotter --pen 0.4mm",
    ],
    "lines": [
        "face.jpg -o engraving.svg --auto",
        "face.jpg -o sketch.gcode --pattern sketch --machine grbl-servo --minutes 10",
        "face.jpg -o spiral.gcode --pattern spiral --for plotter --pen 0.3mm --mask circle",
        "face.jpg -o panel.dxf --pattern straight --angle 90 --for laser --width 40cm",
    ],
    "glass": [
        "cat.jpg -o cat.svg",
        "cat.jpg -o window.pdf --width 60cm --lead 5mm --colors 8",
        "face.jpg -o window.pdf --buildable --width 30cm --tile a4 --parts parts.csv",
    ],
    "trace": [
        "logo.png -o logo.svg",
        "logo.jpg -o vinyl.svg --colors 3 --layout cutout --background clear",
    ],
}
_PLAIN_EXAMPLES = ["cat.jpg -o cat.svg"]
_PARTS_FLAG = click.Option(
    ["--parts"],
    metavar="FILE.csv",
    shell_complete=complete_file,
    help="Also write a list of the pieces, and a key to their numbers.",
)
_OWN_FLAGS = {
    "glass": [_PARTS_FLAG],
    "mosaic": [_PARTS_FLAG],
    "trace": [
        click.Option(
            ["--residual"],
            metavar="FILE.png",
            shell_complete=complete_file,
            help="Also write what the flat regions leave out, around mid-gray.",
        )
    ],
}

# What most jobs need, and help shows first: of a style's own options, and of the common ones.
_EVERYDAY_OWN = (
    "cells points lines pattern tour levels colors grout lead buildable inks paper background"
)
_EVERYDAY_COMMON = ("width", "height", "page", "for_", "machine")

_PICTURE_HELP = "PICTURE is a file, a folder, a wildcard, or '-' for standard input."
_BATCH_FLAGS = [
    click.Option(
        ["--format"],
        type=click.Choice([*FORMATS, *SUFFIXES], case_sensitive=False),
        metavar="SUFFIX",
        help="What to write to a folder, to standard output, or with no -o.  [default: svg]",
    ),
    click.Option(
        ["--jobs"],
        type=click.IntRange(1, 256),
        metavar="N",
        help="Pictures to work on at once. Unset: one a core, up to 4.",
    ),
    click.Option(["--skip-existing"], is_flag=True, help="Leave out pictures already done."),
]


def command_for(style: str) -> click.Command:
    function = STYLES[style]
    options = options_of(function)
    suffixes = *FORMATS, *SUFFIXES
    output_help = (
        f"A file, a folder/, or '-' for standard output. "
        f"A file's name ends with .{', .'.join(suffixes)}. "
        f"Unset: a new file here, like cat-{style}.svg."
    )
    file_flag = partial(click.Option, metavar="FILE", shell_complete=complete_file)
    run_flags = [
        file_flag(["--settings"], help="Read options from TOML; flags win."),
        file_flag(["--save-settings"], help="Write this run's options as TOML."),
        click.Option(["--json", "as_json"], is_flag=True, help="Print a report as JSON."),
        click.Option(["-q", "--quiet"], is_flag=True, help="Print only warnings and errors."),
        HELP_ALL,
    ]
    parameters = [
        click.Argument(
            ["pictures"],
            nargs=-1,
            required=True,
            metavar="PICTURE...",
            shell_complete=complete_file,
        ),
        file_flag(["-o", "--output"], metavar="OUTPUT", help=output_help),
        *map(flag_for, options.values()),
        *_OWN_FLAGS.get(style, []),
        *_BATCH_FLAGS,
        *run_flags,
    ]
    own = [name for name, option in options.items() if not option.group]
    everyday = [name for name in own if name in _EVERYDAY_OWN.split()] or own[:1]
    sections = {"Everyday options": ["output", "auto", *everyday, *_EVERYDAY_COMMON]}
    sections |= {f"More for {style}": [*own, "residual", "parts"]}
    for name, option in options.items():
        if option.group:
            sections.setdefault(option.group, []).append(name)
    sections["Batches"] = [flag.name or "" for flag in _BATCH_FLAGS]
    sections["Settings and reports"] = [*(flag.name or "" for flag in run_flags), "help"]
    return StyleCommand(
        style,
        [f"vecart {style} {example}" for example in EXAMPLES.get(style, _PLAIN_EXAMPLES)],
        sections,
        callback=partial(run_style, style),
        params=parameters,
        help=f"{summary_of(function)}\n\n{_PICTURE_HELP}",
    )
