"""Options that have no effect in a job."""

import json

import pytest

import vecart
from vecart.api import STYLES
from vecart.cli import main
from vecart.options.catalog import MACHINE_NAMES
from vecart.options.formats import FORMATS
from vecart.options.relevance import idle_options, warn_of_format, warn_of_idle_options
from vecart.options.settings_file import resolve_options
from vecart.options.style import Style
from vecart.records import RECORDS


def resolved(style, **given):
    return resolve_options(RECORDS[style], None, given)


def warnings_of(style, **given):
    return warn_of_idle_options(RECORDS[style], resolved(style, **given))


@pytest.mark.parametrize(
    ("style", "idle", "job", "cure", "words"),
    [
        ("halftone", {"kerf": 0.2}, {}, {"for_": "laser"}, "Add --for laser"),
        ("halftone", {"pen": 1}, {"for_": "laser"}, {"for_": "plotter"}, "Use --for plotter"),
        ("halftone", {"alpha": 1}, {}, {"method": "ecvt"}, "--method ecvt"),
        ("halftone", {"overlap": 5}, {}, {"tile": "a5"}, "--tile"),
        ("poster", {"trap": 0.3}, {}, {"plates": True}, "--plates"),
        ("poster", {"bridge": 3}, {"for_": "laser", "layout": "cutout"},
         {"layout": "stacked"}, "stencil"),
        ("dither", {"seed": 3}, {}, {"method": "ga"}, "--method ga"),
        ("dither", {"power": 9}, {"machine": "grbl-laser"},
         {"machine": None, "for_": "laser"}, "engrave-power"),
        ("trace", {"engrave_power": 9}, {"for_": "laser"}, {"strokes": True}, "--power"),
        ("lines", {"focus": "9,9"}, {}, {"pattern": "spiral"}, "--pattern spiral"),
        ("lines", {"angle": 9}, {"pattern": "spiral"}, {"pattern": "flow"}, "--pattern straight"),
    ],
)  # fmt: skip
def test_the_cure_that_is_named_ends_the_warning(style, idle, job, cure, words):
    (warning,) = warnings_of(style, **idle, **job)
    assert warning.replace("-", "_").startswith(f"{next(iter(idle))} has no effect")
    assert words in warning
    assert warnings_of(style, **idle, **job | cure) == []


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("machine", [None, *MACHINE_NAMES])
def test_defaults_profiles_and_auto_are_quiet(style, machine):
    for given in ({}, {"auto": True}, {"for_": "print"}):
        assert warnings_of(style, machine=machine, **given) == []
        values = resolved(style, machine=machine, **given)
        assert not any(warn_of_format(RECORDS[style], values, format) for format in FORMATS)


def test_asking_for_what_the_job_does_anyway_is_quiet():
    assert warnings_of("trace", for_="plotter", gradients=False, layout="cutout", trap=0) == []


def test_a_style_with_no_rules_of_its_own_gets_the_common_ones():
    bars = Style(lambda picture: None)
    idle = idle_options(bars, resolve_options(bars, None, {"for_": "laser"}), "dxf")
    assert {"pen", "trap", "dpi", "bridge"} <= set(idle)
    assert not {"numbers", "feed", "dxf_version"} & set(idle)


def test_python_and_the_command_line_say_it_once_and_still_write(cat, capsys):
    with pytest.warns(vecart.VecartWarning) as said:
        vecart.dither(cat, width=9, kerf=0.2, dxf_version="r12").save("a.svg")
    flags = "--width 9mm --kerf 0.2mm --dxf-version r12 --json"
    assert main(f"dither cat.png -o b.svg {flags}".split()) == 0
    warnings = json.loads(capsys.readouterr().out)["warnings"]
    assert [str(each.message) for each in said] == warnings
    assert [warning.split()[0] for warning in warnings] == ["kerf", "dxf-version"]
    assert cat.with_name("a.svg").read_bytes() == cat.with_name("b.svg").read_bytes()
