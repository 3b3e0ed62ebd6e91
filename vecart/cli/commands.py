"""A click command for each style, from the style's record."""

from functools import partial

import click

from vecart.cli.style_command import run_style
from vecart.cli.usage import HELP_ALL, StyleCommand
from vecart.options.flags import complete_file, flag_for
from vecart.options.formats import FORMATS, SUFFIXES
from vecart.options.style import Style

_EXTRA_FILES = {
    "parts": ("FILE.csv", "Also write a list of the pieces, and a key to their numbers."),
    "residual": ("FILE.png", "Also write what the flat regions leave out, around mid-gray."),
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


def command_for(style: Style) -> click.Command:
    options, suffixes = style.options, (*FORMATS, *SUFFIXES)
    output_help = (
        f"A file, a folder/, or '-' for standard output. "
        f"A file's name ends with .{', .'.join(suffixes)}. "
        f"Unset: a new file here, like cat-{style.name}.svg."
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
        *(
            file_flag([f"--{name}"], metavar=metavar, help=words)
            for name, (metavar, words) in _EXTRA_FILES.items()
            if name in style.extra_files
        ),
        *_BATCH_FLAGS,
        *run_flags,
    ]
    own = [name for name, option in options.items() if not option.group]
    everyday = [name for name in own if name in _EVERYDAY_OWN.split()] or own[:1]
    sections = {"Everyday options": ["output", "auto", *everyday, *_EVERYDAY_COMMON]}
    sections |= {f"More for {style.name}": [*own, *style.extra_files]}
    for name, option in options.items():
        if option.group:
            sections.setdefault(option.group, []).append(name)
    sections["Batches"] = [flag.name or "" for flag in _BATCH_FLAGS]
    sections["Settings and reports"] = [*(flag.name or "" for flag in run_flags), "help"]
    return StyleCommand(
        style,
        sections,
        callback=partial(run_style, style),
        params=parameters,
        help=f"{style.summary}\n\n{_PICTURE_HELP}",
    )
