"""An option as a click flag."""

from functools import partial

import click
from click.shell_completion import CompletionItem

from vecart.base.colors import CMYK
from vecart.options.option import Option
from vecart.options.pages import PAGES
from vecart.options.value_types import (
    Choice,
    ColorsOrFile,
    File,
    Inks,
    NameOrFile,
    Number,
    PageSize,
    Switch,
    ValueType,
)


def flag_for(option: Option) -> click.Option:
    """Values stay as typed and unset ones stay None: the style checks and completes them."""
    value_type, flag = option.value_type, f"--{option.key}"
    if isinstance(value_type, Switch):
        return click.Option([f"{flag}/--no-{option.key}"], default=None, help=value_type.help)
    default = "" if option.default is None else f"default: {option.default}"
    facts = "; ".join(filter(None, [value_type.allowed(), default]))
    text = f"{value_type.help}  [{facts}]" if facts else value_type.help
    if isinstance(value_type, Number) and value_type.bare is not None:
        metavar, bare = f"[{value_type.metavar}]", str(value_type.bare)
        return click.Option([flag], metavar=metavar, help=text, is_flag=False, flag_value=bare)
    complete = partial(_complete_value, value_type)
    return click.Option(
        [flag, option.name], metavar=value_type.metavar, help=text, shell_complete=complete
    )


def complete_file(_: click.Context, __: click.Parameter, begun: str) -> list[CompletionItem]:
    """Leaves it to the shell."""
    return [CompletionItem(begun, type="file")]


def _complete_value(
    value_type: ValueType, context: click.Context, flag: click.Parameter, begun: str
) -> list[CompletionItem]:
    words: list[str] = []
    if isinstance(value_type, Choice):
        words = list(value_type.choices)
    elif isinstance(value_type, PageSize):
        turned = [f"{page}-{way}" for page in PAGES for way in ("landscape", "portrait")]
        words = turned if "-" in begun else list(PAGES)
    elif isinstance(value_type, Inks) and value_type.most > 1:
        words = [CMYK]
    found = [CompletionItem(word) for word in words if word.startswith(begun.lower())]
    if not found and isinstance(value_type, File | NameOrFile | ColorsOrFile):
        return complete_file(context, flag, begun)
    return found
