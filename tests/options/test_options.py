import tomllib

import numpy as np
import pypdfium2
import pytest
import shapely

import vecart
from tests.support import art
from vecart.cli import main
from vecart.options.option import options_of
from vecart.options.settings_file import resolve_options
from vecart.records import RECORDS

WIDE = np.zeros((2, 4))
VERSION_1 = """\
version = 1
# Für Plakate
style = "halftone"
cells = 30
inks = "#FA0"
width = "8,5in"
invert = true
"""


@pytest.mark.parametrize(
    ("options", "page", "bounds"),
    [
        ({}, (200, 100), (0, 0, 200, 100)),
        ({"width": "21 cm"}, (210, 105), (0, 0, 210, 105)),
        ({"width": "8,5in"}, (215.9, 107.95), (0, 0, 215.9, 107.95)),
        ({"height": "8.5IN"}, (431.8, 215.9), (0, 0, 431.8, 215.9)),
        ({"width": 100, "height": "20mm", "margin": "5mm"}, (50, 30), (5, 5, 45, 25)),
        ({"page": "A4"}, (297, 210), (10, 35.75, 287, 174.25)),
        ({"page": "a4-portrait", "margin": "0"}, (210, 297), (0, 96, 210, 201)),
        ({"page": "B5", "margin": 0}, (250, 176), (0, 25.5, 250, 150.5)),
        ({"width": "960 px"}, (254, 127), (0, 0, 254, 127)),
        ({"page": "30 x 20cm", "width": "100mm"}, (300, 200), (100, 75, 200, 125)),
    ],
)
def test_sizes_and_pages(options, page, bounds):
    drawing = vecart.mosaic(WIDE, cells=3, **options)
    assert (drawing.width, drawing.height) == pytest.approx(page)
    assert shapely.total_bounds(art(drawing)) == pytest.approx(bounds)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cells": 2_000_001}, "1 to 2,000,000"),
        ({"cells": 2.5}, "whole"),
        ({"cells": True}, "not a number"),
        ({"cells": "8.000"}, "ambiguous"),
        ({"gamma": float("nan")}, "out of range"),
        ({"width": "800"}, "with a unit"),
        ({"width": "1,000mm"}, "could mean 1000 or 1.000"),
        ({"width": "-3mm"}, "out of range"),
        ({"page": "a44"}, "not a page"),
        ({"page": "a4", "margin": "11cm"}, "under 105 mm"),
        ({"page": "a4", "width": "30cm"}, "does not fit"),
        ({"inks": "blak"}, "not a color"),
        ({"inks": "white"}, "would not show"),
        ({"method": "best"}, "fit, ecvt"),
        ({"colour": "red"}, "Did you mean 'inks'"),
        ({"laser": True}, "Did you mean for_='laser'"),
        ({"cells": "1.2345k"}, "whole"),
        ({"cels": 5}, "Did you mean 'cells'"),
    ],
)
def test_bad_options_name_cause_and_cure(options, cause):
    with pytest.raises(vecart.OptionError, match=cause):
        vecart.halftone(WIDE, **options)


@pytest.mark.parametrize(
    "encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_version_1_settings_open_as_editors_save_them(encoding, newline, tmp_path):
    path = tmp_path / "job.toml"
    path.write_text(VERSION_1, encoding, newline=newline)
    expected = vecart.halftone(WIDE + 0.5, cells=30, inks="#ffaa00", width=215.9, invert=True)
    assert vecart.halftone(WIDE + 0.5, settings=path).to_bytes() == expected.to_bytes()


def test_flags_win_and_saved_settings_repeat_the_job(cat):
    cat.with_name("in.toml").write_text(VERSION_1, "utf-8")
    flags = "--settings in.toml --cells 1,000 --no-invert --detail --save-settings out.toml"
    assert main(f"halftone cat.png -o 1.svg {flags}".split()) == 0
    saved = tomllib.loads(cat.with_name("out.toml").read_text())
    wanted = {"version": 1, "cells": 1000, "invert": False, "width": "215.9mm", "detail": 0.6}
    assert saved.items() >= wanted.items()
    assert main("halftone cat.png -o 2.svg --settings out.toml".split()) == 0
    assert cat.with_name("1.svg").read_bytes() == cat.with_name("2.svg").read_bytes()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"widht = '9mm'", "Did you mean 'width'"),
        (b"laser = true", 'Did you mean for = "laser"'),
        (b"width = 9mm", "line 1"),
        (b"width = 9", "with a unit"),
        (b"", "empty"),
        (b"version = 2", "Upgrade"),
        (b"style = 'mosaic'", "for 'mosaic'"),
        (b"[halftone]\ncells = 4", "no sections"),
        (b"inks = '\xfc'", "UTF-8"),
    ],
)
def test_bad_settings_name_the_file_and_the_cause(content, cause, tmp_path):
    (tmp_path / "job.toml").write_bytes(content)
    with pytest.raises(vecart.OptionError, match=f"job.toml: .*{cause}"):
        vecart.halftone(WIDE, settings=tmp_path / "job.toml")


def resolved(folder, stored, **given):
    (folder / "job.toml").write_text(stored)
    return resolve_options(RECORDS["halftone"], folder / "job.toml", given)


@pytest.mark.parametrize(("text", "count"), [("10k", 10_000), ("1,1 K", 1100), ("1.5M", 1_500_000)])
def test_short_counts(text, count):
    assert options_of(vecart.halftone)["cells"].parse(text) == count


@pytest.mark.parametrize(
    ("stored", "given", "used"),
    [
        ('width = "5cm"', {"height": 90}, {"height": 90}),
        ('width = "5cm"\nheight = "5cm"', {"width": 90}, {"width": 90}),
        ('width = "5cm"\nheight = "4cm"', {"cells": 9}, {"width": 50, "height": 40, "cells": 9}),
        ("lpi = 20", {"cells": 9}, {"cells": 9}),
        ("cells = 9", {"lpi": 20}, {"lpi": 20}),
    ],
)
def test_a_flag_beats_its_stored_rival(tmp_path, stored, given, used):
    values = resolved(tmp_path, stored, **given)
    assert {key: values[key] for key in {"width", "height", "cells", "lpi"} & set(values)} == used


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"C:\new\tab.png"  # pasted', r"C:\new\tab.png"),
        (r'"C:\Users\me\a.png"', r"C:\Users\me\a.png"),
        (r'"\\nas\art\b.png"', r"\\nas\art\b.png"),
        (r'"C:\\new\\\u00e9.png"', "C:\\new\\\xe9.png"),
        (r"'C:\new\tab.png'", r"C:\new\tab.png"),
    ],
)
def test_a_windows_path_keeps_its_backslashes(tmp_path, written, meant):
    values = resolved(tmp_path, f'mask = {written}\npen-up = "M5\\nG4 P1"')
    assert values["mask"].endswith(meant)
    assert values["pen_up"] == "M5;G4 P1"


def test_a_relative_windows_path_is_found_on_any_system(tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new/tab.png").touch()
    assert resolved(tmp_path, r'mask = "new\tab.png"')["mask"] == str(tmp_path / "new/tab.png")


@pytest.mark.parametrize(
    ("inks", "names"),
    [
        ("Red (warm)=#ff0000", ["Red (warm)"]),
        ("1) Sea (=rgb(0, 90, 200),Red (warm)=hsl(0,100%,50%)", ["1) Sea (", "Red (warm)"]),
        (
            "Warm\nred=#ff0000,Bell\a=navy,No\xa0break=gold",
            ["Warm red", "Bell\ufffd", "No\xa0break"],
        ),
    ],
)
def test_an_inks_name_reaches_the_files_and_the_saved_settings(inks, names, cat):
    command = "stipple cat.png -o a.svg --points 9 --save-settings s.toml --inks"
    assert main([*command.split(), inks]) == 0
    drawing = vecart.stipple(cat, settings="s.toml")
    assert [layer.name for layer in drawing.layers] == names
    assert drawing.to_bytes() == cat.with_name("a.svg").read_bytes()
    assert pypdfium2.PdfDocument(drawing.to_bytes("pdf"))[0].render().to_numpy().min() < 128


@pytest.mark.parametrize(
    "text",
    [
        "a." * 1200 + "b = 1",
        "a." * 400_000 + "b = 1",
        f"[{'a.' * 1200}b]",
        "cells = {" + "a." * 1200 + "b = 1}",
        "cells = " + "[" * 400 + "]" * 400,
        "cells = " + "[" * 4000 + "]" * 4000,
    ],
    ids=len,
)
def test_settings_that_are_nested_deeply_get_a_short_error(text, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(vecart.OptionError, match=r"^.{1,400}$"):
        vecart.halftone(np.eye(4), settings=tmp_path / "s.toml")
