"""The command line: parse, call a style, report."""

import gc
import logging
import os
import signal
import sys
import warnings
from contextlib import suppress
from typing import NoReturn

import click

from vecart import __version__
from vecart.cli.commands import command_for
from vecart.cli.display import complain
from vecart.cli.subject_command import subject
from vecart.cli.tools import inkscape, machines, preview, warm
from vecart.cli.usage import MissingStyleError, Program
from vecart.errors import OptionError, VecartError
from vecart.records import RECORDS

_FAILED, _WRONG_USAGE, _INTERRUPTED = 1, 2, 130
# As shells report a process that a signal ended: this plus the signal's number.
_SIGNALED = 128


class _Stopped(BaseException):
    """A signal asks the process to end. Unlike its usual effect, this lets drafts be removed."""

    def __init__(self, number: int) -> None:
        self.number = number


@click.group(
    commands=[*map(command_for, RECORDS.values()), subject, preview, machines, inkscape, warm],
    cls=Program,
    subcommand_metavar="STYLE PICTURE... [-o OUTPUT] [OPTIONS]",
    options_metavar="",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="vecart")
def vecart() -> None:
    """Turn a picture into vector art that prints at any size."""


def run() -> NoReturn:
    """The process's entry point."""
    # Idle BLAS threads spin, and take a core from the kernels.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and shapely make objects by the million; collecting among them finds nothing.
    gc.set_threshold(500_000, 50, 100)
    # These would give their own account of a file that we report, or of metadata that we ignore.
    warnings.filterwarnings("ignore", module="PIL")
    warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
    for name in ("tifffile", "PIL"):
        logging.getLogger(name).addHandler(logging.NullHandler())
    os.environ.setdefault("HF_HUB_VERBOSITY", "error")
    try:
        _catch_signals()
        status = main()
    except _Stopped as stop:
        status = _SIGNALED + stop.number
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    # A normal exit would wait for an interrupted job's threads, and takes long to tear down.
    os._exit(status)


def _catch_signals() -> None:
    """One that is ignored, as under nohup, stays so. Windows has no SIGHUP."""
    known = (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP"))
    numbers = [each for each in known if each and signal.getsignal(each) != signal.SIG_IGN]

    def stop(number: int, _: object) -> NoReturn:
        # A second one must not cut the clearing up short.
        for each in numbers:
            signal.signal(each, signal.SIG_IGN)
        raise KeyboardInterrupt if number == signal.SIGINT else _Stopped(number)

    for each in numbers:
        signal.signal(each, stop)


def main(arguments: list[str] | None = None) -> int:
    try:
        status = vecart(arguments, "vecart", standalone_mode=False, windows_expand_args=False)
        return int(status or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return _WRONG_USAGE
    except MissingStyleError as error:
        click.echo(error.message, err=True)
        return _WRONG_USAGE
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "vecart"
        return _fail(f"{error.format_message()} See '{command} --help'.", _WRONG_USAGE)
    except VecartError as error:
        return _fail(str(error), _WRONG_USAGE if isinstance(error, OptionError) else _FAILED)
    except MemoryError:
        return _fail("Out of memory. Use fewer cells or a smaller picture.", _FAILED)
    except (click.Abort, KeyboardInterrupt):
        return _fail("Interrupted.", _INTERRUPTED)


def _fail(message: str, status: int) -> int:
    complain(message)
    return status
