"""The combinations that cannot be made, as the manual gives them, and the words for each."""

import re

from PIL import ImageColor

# The targets that a profile allows, and the program that its machine reads.
MACHINES = {
    "axidraw": ("plotter", "svg"),
    "cricut": ("print plotter laser", "svg"),
    "grbl-laser": ("laser", "gcode"),
    "hp7475a": ("plotter", "hpgl"),
    "hp7475a-a3": ("plotter", "hpgl"),
}
USUAL_MACHINE = "plotter", "gcode"
COUNTS = "cells", "lpi", "points", "lines", "brush", "tolerance"
# These depend on the picture too, so each passes only if the job is done once its cure is taken.
CURES = {
    r"at most ([\d,]+) (cells|points|lines)": lambda job, most, name: (
        {name: int(most.replace(",", ""))} | ({"lpi": None} if "lpi" in job.options else {})
    ),
    r"too (?:small|close) for .* larger size": lambda job: {"width": 2 * job.options["width"]},
    r"larger than the bed": lambda job: {"bed": None},
    r"does not fit the page": lambda job: {
        "width": job.options["width"] / 2,
        "page": None,
    },
    r"own page and margin": lambda job: {"page": None, "margin": None},
    r"least that this job can take is (\d+\.?\d*\d|\d)": lambda job, least: {
        "minutes": float(least)
    },
    r"too narrow for one piece": lambda job: {"width": 2 * job.options["width"], "height": None},
    r"nothing to cut": lambda job: {"sheets": None},
    r"^underbase needs": lambda job: {"underbase": None},
}


def luma_of(color):
    return ImageColor.getcolor(color, "L")


def conflicts_of(job):
    """Words of each error that the job has earned."""
    style, target, given = job.style, job.target, job.options.get
    inks = given("inks", "black").split(",")
    is_cmyk, paper = inks == ["cmyk"], given("paper", "white")
    is_screened = style in ("halftone", "stipple", "lines", "dither")
    targets, program = MACHINES.get(given("machine"), USUAL_MACHINE)
    in_color = given("color") or given("colors")
    has_tones = style == "poster" and given("inks")
    has_own_pens = target == "plotter" and inks == ["black"] and given("pens", paper) != paper
    rules = {
        "are for print": target != "print" and (given("bleed") or given("crop_marks")),
        "underbase is for print": target != "print" and given("underbase"),
        "underbase needs": given("underbase")
        and (is_cmyk or sum(luma_of(ink) > luma_of(paper) for ink in inks) < 2)
        and is_screened,
        "only a PDF has several pages": given("tile") and job.format != "pdf",
        "leaves little of a sheet": given("tile") and given("overlap", 10) >= 20,
        "a color for each shape": given("plates")
        and target == "print"
        and style in ("mosaic", "glass")
        and not (given("colors") or given("palette") or given("buildable")),
        "ends at its frame": given("buildable") and given("bleed"),
        "to register by": target == "laser" and given("sheets") and given("contour"),
        "Leave out --for": given("machine") and target not in targets,
        "it does not read": given("machine") and job.format in {"gcode", "hpgl"} - {program},
        "cannot keep to a grid": given("grid") and given("method") in ("weighted", "regions"),
        "are for process inks": not is_cmyk and (given("black") is not None or given("profile")),
        "sets its own black": given("profile") and (given("black") is not None or given("linear")),
        "cannot mix inks": is_screened and target == "laser" and (is_cmyk or len(inks) > 1),
        "CMYK would not show": is_cmyk and target != "laser" and luma_of(paper) < 64,
        "paper of the same color": is_screened
        and target != "laser"
        and inks == [paper]
        and not has_own_pens,
        "minutes chooses": target != "print"
        and given("minutes")
        and bool(job.options.keys() & {*COUNTS}),
        "rgb takes up to": given("color") == "rgb" and (given("colors") or given("levels", 2) > 4),
        "a poster takes a named ink": has_tones and (is_cmyk or in_color),
        "each must differ": has_tones and paper in inks,
        "Leave out --levels": has_tones and given("levels", 2) not in (2, len(inks) + 1),
    }
    return [words for words, applies in rules.items() if applies]


def cure(job, message):
    """The job with the error's advice taken, or None if it gives none that the sweep knows."""
    for pattern, change in CURES.items():
        if found := re.search(pattern, message):
            options = job.options | change(job, *found.groups())
            kept = {name: value for name, value in options.items() if value is not None}
            return job._replace(options=kept)
    return None
