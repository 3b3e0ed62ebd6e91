"""What people type first works, or is answered with what to type instead."""

import inspect
import os
import shutil
import tomllib
from pathlib import Path

import pytest
from PIL import Image

import vecart
from tests.support import run_cli
from vecart.api import STYLES
from vecart.base.files import write_set
from vecart.base.progress import COMPILING
from vecart.cli import main
from vecart.cli.display import Countdown
from vecart.options.option import options_of


def run(arguments):
    return main(arguments.split())


def test_with_no_output_named_nothing_is_written_over(cat, capsys):
    Path("cat-mosaic.svg").write_text("mine")
    Path("cat-mosaic-2.svg").mkdir()
    assert run("mosaic cat.png --cells 9") == 0
    assert Path("cat-mosaic.svg").read_text() == "mine"
    assert Path("cat-mosaic-3.svg").read_bytes() == vecart.mosaic(cat, cells=9).to_bytes()
    out, err = capsys.readouterr()
    assert (out, "Wrote cat-mosaic-3.svg" in err) == ("", True)
    with pytest.raises(vecart.OutputError, match="has appeared"):
        write_set({"cat-mosaic.svg": b"late"}, new=["cat-mosaic.svg"])


def test_with_no_output_named_no_plate_is_written_over(cat):
    Path("cat-dither-1-black.pdf").write_text("mine")
    assert run("dither cat.png --width 5mm --plates --format pdf") == 0
    made = {"cat-dither-2.pdf", "cat-dither-2-1-black.pdf"}
    assert set(os.listdir()) == {"cat.png", "cat-dither-1-black.pdf", *made}


def test_with_no_output_named_a_batch_names_each_and_resumes(cat):
    shutil.copy(cat, "dog.png")
    for more in ("", "--skip-existing"):
        assert run(f"dither . --width 5mm --format png {more}") == 0
        assert set(os.listdir()) == {"cat.png", "dog.png", "cat-dither.png", "dog-dither.png"}


def test_a_batch_into_its_own_folder_leaves_out_only_its_own_work(cat):
    Image.open(cat).save("cat.jpg")
    vecart.dither(cat, width=5).save("unrelated.png")
    os.rename(cat, "cat-mine.png")
    before = Path("cat-mine.png").read_bytes()
    assert run("dither cat.jpg -o . --format png --width 5mm") == 0
    with Image.open("cat.png") as image:
        assert image.info["Software"] == "vecart"
    assert run("dither . -o . --width 5mm") == 0
    assert {path.stem for path in Path().glob("*.svg")} == {"cat", "cat-mine", "unrelated"}
    assert Path("cat-mine.png").read_bytes() == before


def test_a_picture_without_a_style_gets_the_list(cat, capsys):
    assert run("cat.png -o cat.svg") == 2
    said = capsys.readouterr().err
    assert all(f"\n  {style} " in said for style in STYLES)
    assert "vecart preview cat.png" in said


@pytest.mark.parametrize(
    ("suffix", "format"), [("nc", "gcode"), ("gc", "gcode"), ("NGC", "gcode"), ("plt", "hpgl")]
)
def test_other_suffixes_of_machines(cat, suffix, format):
    drawing = vecart.dither(cat, width=5, for_="plotter")
    job = "dither cat.png --width 5mm --for plotter"
    assert run(f"{job} -o a.{suffix} --format {format}") == 0
    assert run(f"{job} -o out/ --format {suffix}") == 0
    written = {Path(name).read_bytes() for name in (f"a.{suffix}", f"out/cat.{suffix.lower()}")}
    assert written == {drawing.to_bytes(format)} == {drawing.to_bytes(suffix)}


@pytest.mark.parametrize(
    ("size", "pixels"),
    [
        ("--width 801px", (801, 534)),
        ("--height 100PX", (150, 100)),
        ("--page 300x200px", (300, 200)),
        ("--width 300px --dpi 192", (600, 400)),
    ],
)
def test_a_size_in_pixels_is_that_of_the_png(cat, capsys, size, pixels):
    assert run(f"mosaic cat.png --cells 9 -o a.png {size}") == 0
    assert Image.open("a.png").size == pixels
    assert run(f"mosaic cat.png --cells 9 -o a.svg {size}") == 0
    assert ("warning" in capsys.readouterr().err) == ("dpi" in size)


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("halftone --colour red", "--inks?"),
        ("mosaic --colours 3", "--colors?"),
        ("poster --colour=rgb", "--color?"),
        ("trace --laser", "--for laser?"),
        ("stipple --cells 9", "--points?"),
        ("halftone --points 9", "--cells?"),
        ("halftone --a4", "--page a4?"),
        ("halftone --cmyk", "--inks cmyk?"),
        ("glass --pdf", "--format pdf?"),
        ("glass --min_web 1mm", "--min-web?"),
        ("halftone --grout 1mm", "belongs to mosaic."),
        ("halftone --widht 1mm", "--width?"),
    ],
)
def test_suggestions_go_by_meaning(capsys, words, hint):
    assert run(f"{words} cat.png") == 2
    assert hint in capsys.readouterr().err


@pytest.mark.parametrize(
    ("job", "suffix", "used"),
    [
        ("halftone --method cvt --width 2cm", "png", {"cells": 8000, "dpi": 300}),
        ("dither --width 1cm", "svg", {"dpi": 127}),
    ],
)
def test_saved_settings_hold_what_was_used(cat, capsys, job, suffix, used):
    assert run(f"{job} cat.png -o 1.{suffix} --save-settings job.toml") == 0
    assert tomllib.loads(Path("job.toml").read_text()).items() >= used.items()
    for output in (f"2.{suffix}", "3.svg"):
        assert run(f"{job.split()[0]} cat.png -o {output} --settings job.toml") == 0
    assert Path(f"1.{suffix}").read_bytes() == Path(f"2.{suffix}").read_bytes()
    assert "warning" not in capsys.readouterr().err


def test_the_list_of_styles_cuts_no_sentence_short(capsys):
    assert run("--help") == 0
    said = "".join(capsys.readouterr().out.split())
    for style in STYLES.values():
        assert inspect.getdoc(style).partition("\n")[0].replace(" ", "") in said
    assert said.index("Examples:") < said.index("Styles:")


@pytest.mark.parametrize("style", STYLES)
def test_help_has_examples_then_everyday_options_then_all_the_rest(capsys, style):
    assert run(f"{style} --help") == 0
    short = capsys.readouterr().out
    assert len(short.splitlines()) <= 30
    assert all(f" {flag} " in short for flag in ("--auto", "--width", "--for", "--help-all"))
    assert run(f"{style} --help-all") == 0
    said = capsys.readouterr().out
    assert said.index("Examples:") < said.index("Everyday options:") < said.index("\n  --width")
    assert said.index("\n  --width") < said.index("Picture:")
    keys = [option.key for option in options_of(STYLES[style]).values()]
    assert [said.count(f"\n  --{key} ") for key in [*keys, "jobs", "json"]] == [1] * (len(keys) + 2)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("vecart mosaic a.png --method w", "plain,weighted plain,weighted-classic"),
        ("vecart trace --page b5-", "plain,b5-landscape plain,b5-portrait"),
        ("vecart trace --machine ./m", "file,./m"),
        ("vecart trace ca", "file,ca"),
    ],
)
def test_a_shell_completes_values(line, offered):
    place = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    done = run_cli(env={"_VECART_COMPLETE": "bash_complete", **place}, text=True)
    assert done.stdout.split() == offered.split()


def test_the_time_left_follows_the_pace_of_the_stage():
    now = [0]
    countdown = Countdown(lambda: now[0])

    def at(second, stage=None, done=0):
        now[0] = second
        if stage:
            countdown.note(stage, done)
        return str(countdown)

    assert [at(5, "a"), at(15, "a", 0.1), at(25)] == ["", "about 1:30 left", "about 1:20 left"]
    # Compiling is no part of the pace.
    assert [at(26, COMPILING), at(50, "a", 0.5), at(52, "a", 0.6)] == ["", "", "about 0:08 left"]
