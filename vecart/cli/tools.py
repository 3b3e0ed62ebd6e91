"""The commands that are not styles."""

import sys
import threading
from pathlib import Path

import click

from vecart.base.compiling.warming import warm_all
from vecart.base.progress import reporting_to
from vecart.cli.display import complain, showing_progress
from vecart.errors import OptionError
from vecart.options.catalog import MACHINE_NAMES, PROFILE_FOLDER
from vecart.options.machine_profile import read_machine_profile
from vecart.plugins.inkscape_folders import Home, find_homes


@click.command()
@click.argument("picture", required=False)
@click.option("--settings", metavar="FILE", help="Start with the style and options in this file.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="Unset: 28734, or another that is free.",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@click.option(
    "--forget", is_flag=True, help="Delete the pictures and edits that were kept, and end."
)
def preview(
    picture: str | None, settings: str | None, port: int | None, no_browser: bool, forget: bool
) -> None:
    """Try styles and options live, on a page in your browser.

    With no picture, it opens on your last work, or on a sample. The page is served to this machine
    alone, and needs no network.
    """
    # These load numpy and Flask, which help does without.
    import webbrowser

    from vecart.preview.keeping import Keep, find_usual_folder
    from vecart.preview.server import start_listening

    keep = Keep(find_usual_folder())
    if forget:
        if picture or settings or port is not None:
            raise OptionError("--forget starts no preview. Run it on its own.")
        keep.forget()
        complain(f"Emptied {keep.folder}", "")
        return
    server = start_listening(picture, port, settings, warm_up=True, keep=keep)
    # Seconds. At Python's 5 ms, a compile in the background makes each request for the page crawl.
    sys.setswitchinterval(0.0005)
    address = f"http://{server.host}:{server.port}/"
    click.echo(address)
    complain("The preview is running. Press Ctrl-C to stop it.", "")
    if not no_browser:
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.serve_forever()


@click.command()
@click.argument("name", required=False, type=click.Choice(MACHINE_NAMES), metavar="[NAME]")
def machines(name: str | None) -> None:
    """List the profiles that --machine knows, or print one.

    A printed profile says where its figures come from. Save it, and edit it into your own.
    """
    if name:
        click.echo(Path(PROFILE_FOLDER, f"{name}.toml").read_text("utf-8"), nl=False)
        return
    for each in MACHINE_NAMES:
        click.echo(f"{each:12}{read_machine_profile(each).device.description}")


@click.command()
@click.option("-q", "--quiet", is_flag=True, help="Print only errors.")
def warm(quiet: bool) -> None:
    """Compile all kernels now, so that no later run waits for one.

    This is for images and CI. Otherwise the first run starts it in the background.
    """
    with showing_progress(quiet) as progress, reporting_to(progress):
        count = warm_all()
    if not quiet:
        complain(f"All {count} kernels are ready.", "")


@click.group()
def inkscape() -> None:
    """Use vecart from Inkscape's Extensions menu."""


@inkscape.command()
@click.option(
    "--dir", "folder", metavar="FOLDER", help="Unset: that of each Inkscape that is found."
)
def install(folder: str | None) -> None:
    """Install the extension. Run this again after moving or upgrading vecart."""
    from vecart.plugins.inkscape import install_extension

    for home, advice in [Home(Path(folder))] if folder else find_homes():
        install_extension(home)
        complain(f"Installed in {home}. Restart Inkscape: see Extensions > vecart.", "")
        if advice:
            complain(advice, "")
