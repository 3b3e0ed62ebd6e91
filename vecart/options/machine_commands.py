"""G-code and HPGL that a user types: what in it is a command, and what each command says."""

import re
from typing import NamedTuple

_WORD = r"([A-Za-z]) *([-+]?(?:\d+\.?\d*|\.\d+))"
# As Klipper names them: PEN_UP, or SET_SERVO SERVO=pen ANGLE=90.
_MACRO = r"(?:[A-Za-z]\w*_\w+|[A-Z]{5,})(?: +\w+=\S+)*"
# GRBL's commands to home and to unlock. Its others wear or wipe its memory, or only report.
_SYSTEM = r"\$(?i:H[A-C X-Z]*|X)"
# Marlin's commands that take a message, and those that take an axis with no number.
_MESSAGE, _BARE_AXES = r"M(?:0?[01]|11[78]) [ -~]*", r"[GM]\d+(?: +[A-Z][-+.\d]*)+"
_GCODE = re.compile(f"(?:{_WORD} *)+|{_MACRO}|{_SYSTEM}|{_MESSAGE}|{_BARE_AXES}", re.A)
# Two letters, and any numbers. Roland's own instructions have a mark in front.
_HPGL = re.compile(r"!?(?:[A-Z]{2}[-+.,\d ]*|[a-z]{2} *[-+.\d][-+.,\d ]*)", re.A)
# What may start a line, besides: firmwares have commands that we do not know.
_UNKNOWN = re.compile(r"[A-Za-z][A-Za-z0-9 .=_+-]*")
_STARTS_AS_COMMAND = re.compile(r"(?:^|; *)(?:[$!]\S|[A-Za-z][-+]?\.?\d|[A-Z]{2,}(?![A-Za-z]))")
# Characters. Chosen: within GRBL's line buffer of 80, with room for a feed.
_LONGEST_COMMAND = 70


class Typed(NamedTuple):
    """`doubtful` has the comments that may have been meant as commands."""

    commands: list[str]
    doubtful: list[str]


def read_commands(text: str | None) -> Typed:
    """Raises ValueError for a bad command.

    A semicolon parts two commands, as it does in no G-code file. But at the start of a line, or
    before words that are no command, it starts a comment, as it does in every one.
    """
    commands, comments = [], []
    for line in re.sub(r"\([^()\n]*\)", "", text or "").splitlines():
        first, *rest = (part.strip() for part in line.split(";"))
        if first:
            commands.append(first)
            # After G-code, two letters are a comment, as in "G0 Z5 ; up".
            forms = [_GCODE, *[_HPGL] * is_hpgl(first)]
            while rest and (not rest[0] or any(form.fullmatch(rest[0]) for form in forms)):
                commands += filter(None, [rest.pop(0)])
        comments.append("; ".join(rest))
    for command in commands:
        is_known = any(form.fullmatch(command) for form in (_GCODE, _HPGL, _UNKNOWN))
        if not is_known or len(command) > _LONGEST_COMMAND:
            cure = "set GRBL's settings in your sender" * command.startswith("$")
            raise ValueError(
                f"{command!r} is not G-code or HPGL for a job; "
                + (cure or "write it like 'M3 S60; G4 P0.2'")
            )
    return Typed(commands, [each for each in comments if _STARTS_AS_COMMAND.search(each)])


def is_hpgl(command: str) -> bool:
    return bool(_HPGL.fullmatch(command))


def is_system_command(command: str) -> bool:
    """Whether GRBL runs it apart from G-code: at rest only, but even while it is locked."""
    return command.startswith("$")


def read_words(command: str) -> list[tuple[str, float]]:
    """Each letter, in capitals, with its number. Of a macro or a message, none is read."""
    if not re.fullmatch(f"(?:{_WORD} *)+", command):
        return []
    return [(letter.upper(), float(number)) for letter, number in re.findall(_WORD, command)]


def is_opaque(command: str) -> bool:
    """Whether it runs G-code that the controller stores: a macro, or what follows homing."""
    return is_system_command(command) or not re.match(r"[A-Za-z] *[-+.\d]", command)
