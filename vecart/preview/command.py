"""The command line that the page's values stand for."""

import os
import re
import shlex
from collections.abc import Mapping

from vecart.options.minutes import find_minutes
from vecart.options.model import settle_model
from vecart.options.settings_file import resolve_options
from vecart.options.value_types import Length, Value
from vecart.records import RECORDS


def chosen_values(style: str, values: Mapping[str, Value]) -> dict[str, Value]:
    """Those that do not follow from the defaults, the machine and auto."""
    machine = {"machine": values.get("machine")}
    implied = resolve_options(RECORDS[style], None, machine)
    implied |= RECORDS[style].choose_options(values) if values["auto"] else {}
    implied.pop("machine", None)
    implied["auto"] = bool(find_minutes(values) or values.get("buildable"))
    unnamed = {name: value for name, value in values.items() if name != "model"}
    implied |= {x: model for x, model in settle_model(unnamed, {}, {}).items() if x == "model"}
    return {name: value for name, value in values.items() if value != implied.get(name)}


def command_line(
    style: str,
    picture: str,
    output: str,
    values: Mapping[str, Value],
    names: Mapping[str, str],
    parts: str | None = None,
) -> str:
    """`names` take the place of those options' paths."""
    picture, output = (f"./{name}" if name[0] == "-" else name for name in (picture, output))
    words = ["vecart", style, picture, "-o", output, *_flags(style, values, names)]
    words += ["--parts", f"./{parts}" if parts[0] == "-" else parts] if parts else []
    if os.name != "nt":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words)


def _flags(style: str, values: Mapping[str, Value], names: Mapping[str, str]) -> list[str]:
    words, chosen = [], chosen_values(style, values) | dict(names)
    for name, option in RECORDS[style].options.items():
        if isinstance(value := chosen.get(name), bool):
            words.append(f"--{'' if value else 'no-'}{option.key}")
        elif value is not None:
            text = f"{value:.12g}" if isinstance(value, float) else str(value)
            words += [f"--{option.key}", text + "mm" * isinstance(option.value_type, Length)]
    return words
