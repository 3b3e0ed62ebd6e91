"""Which options have no effect in a job, as far as its settings tell, and what would cure that.

What depends on the picture is told by the stage that finds it out.
"""

from collections.abc import Iterable, Mapping

from vecart.base.units import PIXELS_PER_INCH
from vecart.options import catalog
from vecart.options.crafts import STENCILS, find_sheets, wants_faces
from vecart.options.machine_profile import read_machine_profile
from vecart.options.minutes import COUNTS, find_minutes
from vecart.options.model import name_need
from vecart.options.option import Option
from vecart.options.style import ArtKind, IdleRules, Style, Values
from vecart.options.value_types import NO_MODEL, Number

# Wherever these options are idle, these values are what the job does anyway.
_GRANTED = {"trap": 0, "overlap": 0, "gradients": False, "layout": "cutout", "model": NO_MODEL}


def idle_options(style: Style, values: Values, format: str | None = None) -> dict[str, str]:
    """Each option that has no effect in this job, whatever its own value, with a cure.

    Those that only some formats use count only if `format` is given.
    """
    art = style.name_art(values)
    rules = [
        *_rules_of_sheets(values),
        *_rules_of_picture(values),
        *style.list_idle(values),
        *_rules_of_target(values),
        *_rules_of_press(art, values),
    ]
    if values["for_"] == "plotter":
        rules += _rules_of_plotter(art, values)
    if values["for_"] == "laser":
        rules += _rules_of_laser(art, values)
    if format:
        rules += _rules_of_format(format, values, style.has_grid)
    return _spell_out(rules)


def warn_of_idle_options(style: Style, values: Values) -> list[str]:
    """For those that somebody chose, in any format."""
    automatic = style.choose_options(values) if values["auto"] else {}
    cures = idle_options(style, values)
    cures |= _spell_out(style.list_idle_values(values)) | cures
    return _keep_chosen(cures, style.options, values, automatic)


def warn_of_format(style: Style, values: Values, format: str) -> list[str]:
    """For the chosen options that this format has no use for."""
    cures = _spell_out(_rules_of_format(format, values, style.has_grid))
    return _keep_chosen(cures, style.options, values, {})


def _spell_out(rules: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The first rule that names an option gives its sentence."""
    cures: dict[str, str] = {}
    for names, words in rules:
        for name in names.split():
            cures.setdefault(name, f"{name.replace('_', '-')} has no effect{words}")
    return cures


def _keep_chosen(
    cures: Mapping[str, str], options: Mapping[str, Option], values: Values, automatic: Values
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


def _rules_of_picture(values: Values) -> IdleRules:
    if not (values["auto"] or name_need(values) or wants_faces(values)):
        yield "model", " without --auto, or a crop or a mask that it finds. Add one of those."
    if find_minutes(values):
        yield " ".join(COUNTS), " with --minutes, which chooses it. Leave one out."


def _rules_of_sheets(values: Values) -> IdleRules:
    if values["for_"] != "laser":
        yield "sheets", " without a laser. Add --for laser."
    elif sheets := find_sheets(values):
        alone = " with --sheets, which cuts a whole sheet for each color. Leave it out."
        yield "plates layout strokes cut_lines numbers contour", alone
        if sheets == STENCILS:
            yield "holes", " on a set of stencils, which is open where paint goes. Leave it out."
        else:
            yield "bridge", " on layers, whose islands rest on the sheet below. Leave it out."


def _rules_of_target(values: Values) -> IdleRules:
    target = values["for_"]
    verb = "Add" if target == "print" else "Use"
    if target != "laser":
        names = " ".join(catalog.LaserOptions.__annotations__)
        yield names, f" without a laser. {verb} --for laser."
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


def _rules_of_press(art: ArtKind, values: Values) -> IdleRules:
    if not values["underbase"]:
        if art in ("dots", "discs", "line", "bitmap"):
            yield "trap", " on dots, which need none but over --underbase. Leave it out."
        elif not values["plates"]:
            yield "trap", " without plates. Add --plates."
    if "tile" not in values:
        yield "overlap", " without tiles. Add --tile, like --tile a4."
    if "background" not in values and "paper" not in values:
        yield "stock", ", since this drawing has no paper color. Give --paper."


def _rules_of_plotter(art: ArtKind, values: Values) -> IdleRules:
    if art == "line":
        yield "fill hatch_angle", " on plain strokes, which have no area to fill. Leave it out."
    elif art == "bitmap":
        yield "hatch_angle", " on a dither, which is drawn in level rows. Leave it out."
    # Among flat colors, a second pen hatches over the first one's spiral.
    elif values["fill"] == "outline" or (values["fill"] == "spiral" and art in ("dots", "discs")):
        yield "hatch_angle", ", since nothing in this plot is hatched. Use --fill hatch."


def _rules_of_laser(art: ArtKind, values: Values) -> IdleRules:
    if not values.get("strokes"):
        yield "cut_lines", " without traced lines. It needs trace --strokes."
    if art != "pieces":
        yield "numbers", " without pieces. It needs mosaic, glass or --layout cutout."
    if art != "bitmap":
        yield "overscan", " without engraved rows. It needs the style dither."
    if art in ("bitmap", "line"):
        cuts_nothing = " on an engraving, which cuts nothing. Leave it out."
        yield "min_web min_hole bridge", cuts_nothing
        # A line is as wide as the beam, but a dither's rows are as wide as its dots.
        if art == "bitmap":
            yield "kerf", cuts_nothing
            yield "holes", " on what a dither engraves. Use --invert."
        for name in ("power", "feed"):
            if f"engrave_{name}" in values and not values.get("contour"):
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
    elif art not in ("stencil", "slots"):
        yield "bridge", ": a panel of holes has no islands. Its webs follow --min-web."
    if not is_marked:
        yield "engrave_power engrave_feed", ", since nothing is engraved. Use --power and --feed."


def _rules_of_format(format: str, values: Values, is_grid: bool) -> IdleRules:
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
