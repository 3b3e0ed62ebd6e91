"""Which options have no effect in a job, as far as its settings tell, and what would cure that.

What depends on the picture is told by the stage that finds it out.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from vecart.base.colors import CMYK
from vecart.base.units import PIXELS_PER_INCH
from vecart.options import catalog
from vecart.options.automatic import choose_options
from vecart.options.crafts import STENCILS, find_sheets, wants_faces
from vecart.options.machine import Machine
from vecart.options.machine_profile import read_machine_profile
from vecart.options.minutes import COUNTS, find_minutes
from vecart.options.model import name_need
from vecart.options.option import Option, common_options
from vecart.options.pens import follow_pens
from vecart.options.value_types import NO_MODEL, Number

_Values = Mapping[str, Any]
# Names with spaces between them, and the words that follow "NAME has no effect".
_Rules = Iterator[tuple[str, str]]

_FLAT_STYLES = ("poster", "trace")
_SCREENING_STYLES = ("halftone", "stipple", "dither", "lines")
# What a style draws, where no option changes that.
_ART = {
    "halftone": "dots",
    "mosaic": "pieces",
    "glass": "pieces",
    "dither": "bitmap",
    "lines": "stencil",
}
# Wherever these options are idle, these values are what the job does anyway.
_GRANTED = {"trap": 0, "overlap": 0, "gradients": False, "layout": "cutout", "model": NO_MODEL}


def idle_options(style: str, values: _Values, format: str | None = None) -> dict[str, str]:
    """Each option that has no effect in this job, whatever its own value, with a cure.

    `values` are canonical. Those that only some formats use count only if `format` is given.
    """
    art = _name_art(style, values)
    rules = [
        *_rules_of_crafts(values),
        *_rules_of_style(style, values),
        *_rules_of_target(style, values),
        *_rules_of_press(style, art, values),
    ]
    if values["for_"] == "plotter":
        rules += _rules_of_plotter(style, art, values)
    if values["for_"] == "laser":
        rules += _rules_of_laser(art, values)
    if format:
        rules += _rules_of_format(format, values, is_grid=art == "bitmap")
    return _spell_out(rules)


def warn_of_idle_options(style: str, options: Mapping[str, Option], values: _Values) -> list[str]:
    """For those that somebody chose, in any format."""
    automatic = choose_options(style, values) if values["auto"] else {}
    cures = idle_options(style, values)
    # The option has an effect here, but not with this value.
    if style == "dither" and values["fill"] == "spiral":
        cures.setdefault("fill", "fill has no effect as spiral on a dither. Use hatch or outline.")
    return _keep_chosen(cures, options, values, automatic)


def warn_of_format(format: str, values: _Values, is_grid: bool) -> list[str]:
    """For the chosen options that this format has no use for. `is_grid` is true of a dither."""
    cures = _spell_out(list(_rules_of_format(format, values, is_grid)))
    return _keep_chosen(cures, common_options(), values, {})


def advise_fewer_shapes(style: str, values: _Values) -> str:
    """Words that can follow "use". They name only options that act in this job."""
    if "minutes" in values and values["for_"] != "print":
        return "fewer --minutes"
    if style == "stipple":
        if values["tour"] or "points" in values:
            return "fewer --points"
        return "--tour, a larger --dot" if values["for_"] != "print" else "fewer --points"
    if "lpi" in values:
        return "a lower --lpi"
    advice = {
        "dither": "a lower --dpi",
        "lines": "fewer --lines",
        "poster": "a larger --brush",
        "trace": "a higher --tolerance",
    }
    return advice.get(style, "fewer --cells" if "method" in values else "a simpler picture")


def _spell_out(rules: list[tuple[str, str]]) -> dict[str, str]:
    """The first rule that names an option gives its sentence."""
    cures: dict[str, str] = {}
    for names, words in rules:
        for name in names.split():
            cures.setdefault(name, f"{name.replace('_', '-')} has no effect{words}")
    return cures


def _keep_chosen(
    cures: Mapping[str, str], options: Mapping[str, Option], values: _Values, automatic: _Values
) -> list[str]:
    """Judged by value, since settings files and forms send every option, chosen or not."""
    profile = read_machine_profile(values["machine"]).options if "machine" in values else {}
    return [
        cure
        for name, cure in cures.items()
        if name in options and name in values and values[name] != _GRANTED.get(name)
        if values[name] not in (_usual_value(options[name]), profile.get(name), automatic.get(name))
    ]


def _usual_value(option: Option) -> object:
    if option.default is not None:
        return option.parse(option.default)
    return option.value_type.usual if isinstance(option.value_type, Number) else None


def _name_art(style: str, values: _Values) -> str | None:
    """The kind that the document will have, or None for a style that is not known here."""
    if style in _FLAT_STYLES:
        return "pieces" if values["layout"] == "cutout" and not find_sheets(values) else "stencil"
    if values.get("pattern") == "sketch":
        return "line"
    if style == "stipple":
        return "line" if values["tour"] else "discs"
    return _ART.get(style)


def _rules_of_style(style: str, values: _Values) -> _Rules:
    is_for_print = values["for_"] == "print"
    if not (values["auto"] or name_need(values) or wants_faces(values)):
        yield "model", " without --auto, or a crop or a mask that it finds. Add one of those."
    if find_minutes(values):
        yield " ".join(COUNTS), " with --minutes, which chooses it. Leave one out."
    if style == "dither" and "," in str(follow_pens(style, values).get("inks")):
        yield "score", " with several pens, which have a grid each. Leave one out."
    if style == "halftone":
        yield from _rules_of_halftone(values)
    if style in ("halftone", "mosaic") and not values["method"].startswith("ecvt"):
        yield "alpha", f" on the method {values['method']}. Add --method ecvt."
    if style in ("mosaic", "glass") and values["method"] == "weighted-classic":
        if not ("focus" in values or values["auto"]):
            yield "detail", " on the method weighted-classic. Use --method weighted."
    elif style == "stipple" and (values["tour"] or "dot" in values or not is_for_print):
        yield "focus", " on a tour, with --dot or on a machine. Use --points, for print."
    elif style == "dither" and not values["method"].startswith("ga"):
        yield "seed", f" on the method {values['method']}, which is not random. Add --method ga."
    elif style == "lines":
        yield "seed", " on lines, which are not random. Leave it out."
        if values["pattern"] == "spiral":
            yield "angle", " on a spiral. Use --pattern straight or flow."
        else:
            yield "focus", " without a spiral. Add --pattern spiral."
    elif style == "poster":
        if values["auto"]:
            yield "auto_exposure", " with --auto, which sets the tones itself. Leave one out."
        if values["color"] != "palette" and "colors" not in values:
            yield "seed", " on a poster without a palette. Add --colors."
    elif style == "trace":
        if "colors" in values or "palette" in values:
            yield "gradients", " with --colors or --palette, which are flat. Leave it out."
        is_cut = not is_for_print or Machine.of(values).is_knife
        if values["layout"] == "cutout" or values["plates"] or is_cut:
            yield "gradients", " on cutouts, plates or a machine, which are flat. Leave it out."
        if values["layout"] == "objects" and (values["plates"] or values["for_"] == "laser"):
            yield "layout", " as objects on plates or a laser, which go by color. Leave it out."


def _rules_of_crafts(values: _Values) -> _Rules:
    if values.get("buildable"):
        yield "method detail focus", " with --buildable, which places its own lead. Leave it out."
        yield "bleed", " on a window that is built, which ends at its frame. Leave it out."
        if values["for_"] == "laser":
            yield "numbers", " on a window's templates, which are always numbered. Leave it out."
    if values["for_"] != "laser":
        yield "sheets", " without a laser. Add --for laser."
    elif sheets := find_sheets(values):
        alone = " with --sheets, which cuts a whole sheet for each color. Leave it out."
        yield "plates layout strokes cut_lines numbers contour", alone
        if sheets == STENCILS:
            yield "holes", " on a set of stencils, which is open where paint goes. Leave it out."
        else:
            yield "bridge", " on layers, whose islands rest on the sheet below. Leave it out."


def _rules_of_halftone(values: _Values) -> _Rules:
    if "lpi" in values:
        yield "cells", ", since lpi sets the number of dots. Leave one out."
    if values["grid"] == "none":
        yield "angle", " without a grid. Add --grid square or --grid hex."
    else:
        yield "detail focus", " on a grid, whose cells are all of one size. Leave out --grid."
        yield "seed", " on a grid, which is not random. Leave out --grid."
    if values["inks"] != CMYK:
        yield "black profile", " without process inks. Add --inks cmyk."
    if values["for_"] == "laser":
        yield "min_gap", " on a laser. Use --min-web."


def _rules_of_target(style: str, values: _Values) -> _Rules:
    target = values["for_"]
    verb = "Add" if target == "print" else "Use"
    if target != "laser":
        names = " ".join(catalog.LaserOptions.__annotations__)
        yield names, f" without a laser. {verb} --for laser."
    elif style in _SCREENING_STYLES:
        yield "inks paper", " on a laser, which lays no color. Leave it out."
    elif style in ("mosaic", "glass") and not (values["numbers"] or values.get("buildable")):
        yield "colors palette", " on a laser's cuts. Add --numbers, to number the pieces by color."
    if target != "plotter":
        names = " ".join(catalog.PlotterOptions.__annotations__)
        yield names, f" without a plotter. {verb} --for plotter."
    else:
        yield "contour", " on a plotter, which cuts nothing. Use --for print or --for laser."
    if target == "print":
        yield "feed passes minutes", " without a machine. Add --for plotter or --for laser."
    else:
        yield "bleed crop_marks underbase trap", " on a machine. Use --for print."
        if "background" not in values:
            yield "stock", " on a machine, which never draws the paper. Leave it out."


def _rules_of_press(style: str, art: str | None, values: _Values) -> _Rules:
    if not values["underbase"]:
        if art in ("dots", "discs", "line", "bitmap"):
            yield "trap", " on dots, which need none but over --underbase. Leave it out."
        elif not values["plates"]:
            yield "trap", " without plates. Add --plates."
    if "tile" not in values:
        yield "overlap", " without tiles. Add --tile, like --tile a4."
    if "background" not in values and "paper" not in values:
        yield "stock", ", since this drawing has no paper color. Give --paper."


def _rules_of_plotter(style: str, art: str | None, values: _Values) -> _Rules:
    if style == "lines" or art == "line":
        yield "fill hatch_angle", " on plain strokes, which have no area to fill. Leave it out."
    elif art == "bitmap":
        yield "hatch_angle", " on a dither, which is drawn in level rows. Leave it out."
    # Among flat colors, a second pen hatches over the first one's spiral.
    elif values["fill"] == "outline" or (values["fill"] == "spiral" and art in ("dots", "discs")):
        yield "hatch_angle", ", since nothing in this plot is hatched. Use --fill hatch."
    if style in _FLAT_STYLES:
        yield "layout", " on a plotter, which never draws one color under another. Leave it out."


def _rules_of_laser(art: str | None, values: _Values) -> _Rules:
    if art is None:
        return
    if not values.get("strokes"):
        yield "cut_lines", " without traced lines. It needs trace --strokes."
    if art != "pieces":
        yield "numbers", " without pieces. It needs mosaic, glass or --layout cutout."
    if art != "bitmap":
        yield "overscan", " without engraved rows. It needs the style dither."
    if art in ("bitmap", "line"):
        yield "kerf min_web min_hole bridge", " on an engraving, which cuts nothing. Leave it out."
        if art == "bitmap":
            yield "holes", " on what a dither engraves. Use --invert."
        for name in ("power", "feed"):
            if f"engrave_{name}" in values:
                yield name, f", since engrave-{name} is set and nothing is cut. Change that one."
        return
    is_scored = values.get("strokes") and not values["cut_lines"]
    is_marked = is_scored or (art == "pieces" and values["numbers"])
    is_marked = is_marked or wants_faces(values)
    if art == "pieces":
        loose = " on the cuts between loose pieces. "
        yield "min_web min_hole holes bridge", f"{loose}It needs a stencil or a panel of holes."
        if not (is_marked or values.get("strokes")):
            yield "kerf", f"{loose}Each border is cut once, along its middle. Leave it out."
    elif art != "stencil":
        yield "bridge", ": a panel of holes has no islands. Its webs follow --min-web."
    if not is_marked:
        yield "engrave_power engrave_feed", ", since nothing is engraved. Use --power and --feed."


def _rules_of_format(format: str, values: _Values, is_grid: bool) -> _Rules:
    """Speeds and delays are not here: in every format, they set the time that is reported."""
    target, here = values["for_"], f" on {format.upper()}."
    # A size in pixels brings its dpi with it.
    if (
        format != "png"
        and not (is_grid or find_sheets(values))
        and values.get("dpi") != PIXELS_PER_INCH
    ):
        yield "dpi", f"{here} Write a .png file."
    # The key to numbered pieces is always SVG.
    if format != "svg" and not (values["numbers"] or values.get("buildable")):
        yield "svg_units", f"{here} Write an .svg file."
    if format == "png" and is_grid and target == "print":
        yield "contour", " on a dither's PNG, which has only its dots. Write a .pdf or .svg file."
    if format != "dxf":
        yield "dxf_version", f"{here} Write a .dxf file."
    is_separated = format in ("pdf", "eps") or values["plates"]
    if target == "print" and "paper" in values and not is_separated:
        yield "stock", f"{here} Write a .pdf or .eps file, or add --plates."
    in_program = f"{here} Write a .gcode file, or set it in the machine's own program."
    if format not in ("gcode", "hpgl") and target != "print":
        yield "passes", in_program
    if format != "gcode" and target != "print":
        yield "power engrave_power" if target == "laser" else "pen_up pen_down", in_program
