"""`vecart subject`: write the mask that `--mask subject` would use."""

import io
import os
import sys
from itertools import count
from pathlib import Path

import click

from vecart.base.files import check_target
from vecart.base.progress import reporting_to
from vecart.cli import display
from vecart.cli.task import STREAM, Outcome
from vecart.errors import OptionError
from vecart.options.flags import complete_file, flag_for
from vecart.options.model import settle_model
from vecart.options.option import common_options
from vecart.options.settings_file import parse_options
from vecart.options.value_types import SUBJECT

_OPTIONS = {name: common_options()[name] for name in ("crop", "rotate", "mirror", "model")}


@click.command(params=[*map(flag_for, _OPTIONS.values())])
@click.argument("picture", shell_complete=complete_file)
@click.option(
    "-o",
    "--output",
    metavar="FILE.png",
    shell_complete=complete_file,
    help="Or '-' for standard output. Unset: a new file here, like cat-mask.png.",
)
@click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
def subject(picture: str, output: str | None, quiet: bool, **given: object) -> None:
    """Write the mask of a photograph's subject, to touch up and give to --mask.

    White is kept, and black is left out. Give --crop, --rotate and --mirror as the drawing will
    have them.
    """
    # These load numpy, which help does without.
    from PIL import Image

    from vecart.picture.framing import Framing, draw_subject_mask

    typed = parse_options(_OPTIONS, given) | {"mask": SUBJECT}
    framing = Framing.of(settle_model(typed, {}, typed))
    target = output or _name_new_file("subject" if picture == STREAM else Path(picture).stem)
    if target != STREAM:
        if not target.lower().endswith(".png"):
            raise OptionError("A mask is written as PNG. Give -o a name that ends with .png.")
        check_target(target, picture)
    with display.showing_progress(quiet) as progress, reporting_to(progress):
        mask, notes = draw_subject_mask(sys.stdin.buffer if picture == STREAM else picture, framing)
    file = io.BytesIO()
    Image.fromarray(mask).save(file, "PNG")
    Outcome({target: file.getvalue()}, {}, () if output else (target,)).write()
    for note in notes:
        display.complain(f"warning: {note}")
    if not quiet:
        name = "standard output" if target == STREAM else target
        display.complain(f"Wrote {name}: {mask.shape[1]} x {mask.shape[0]} pixels", "")


def _name_new_file(stem: str) -> str:
    """A mask that somebody has touched up must not be written over unasked."""
    names = (f"{stem}-mask{f'-{n}' * (n > 1)}.png" for n in count(1))
    return next(name for name in names if not os.path.lexists(name))
