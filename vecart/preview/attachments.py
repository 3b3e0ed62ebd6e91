"""Files that came from the page: a machine's profile, a palette, or a mask that was brushed.

The page names no paths. It has a token for each, `kept/KEY/NAME`, which stands for the kept file.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from vecart.errors import OptionError
from vecart.options.machine_profile import read_machine_profile
from vecart.options.option import common_options
from vecart.options.palette_file import read_palette
from vecart.options.settings_file import find_files
from vecart.preview.keeping import KEY, Keep

_SUFFIXES = {"machine": (".toml",), "mask": (".png",), "palette": (".gpl", ".csv")}
_TOKEN = re.compile(f"kept/({KEY})/(.+)")


class Attached(NamedTuple):
    """`options` have a path for each token. `paths` and `tokens` are by their options' names."""

    options: Any
    paths: dict[str, str]
    tokens: dict[str, str]

    @property
    def names(self) -> dict[str, str]:
        """What the user calls each file."""
        return {option: token.split("/", 2)[2] for option, token in self.tokens.items()}


def attach_file(keep: Keep, option: str, name: str, content: bytes) -> str:
    """Gives its token, once it has been read without fault."""
    suffixes = _SUFFIXES[option]
    suffix = next((x for x in suffixes if name.lower().endswith(x)), suffixes[0])
    key = keep.add_file(name, content, suffix)
    path = str(keep.find_file(key, suffix))
    try:
        if option == "palette":
            read_palette(path)
        elif option == "machine" and find_files(
            common_options(), read_machine_profile(path).options
        ):
            raise OptionError(
                f"{name} names another file, which this page cannot open. Name the profile in a "
                "settings file, and run: vecart preview --settings FILE"
            )
    except OptionError as error:
        keep.remove_file(key, suffix)
        raise OptionError(str(error).replace(path, name)) from None
    return f"kept/{key}/{name}"


def resolve_tokens(keep: Keep, typed: object) -> Attached:
    if not isinstance(typed, Mapping):
        return Attached(typed, {}, {})
    paths, tokens = {}, {}
    for option, suffixes in _SUFFIXES.items():
        if token := _TOKEN.fullmatch(str(typed.get(option))):
            found = (keep.find_file(token[1], suffix) for suffix in suffixes)
            if not (path := next(filter(None, found), None)):
                raise OptionError(f"{option}: {token[2]} is no longer kept. Open it again.")
            paths[option], tokens[option] = str(path), token[0]
    return Attached({**typed, **paths}, paths, tokens)
