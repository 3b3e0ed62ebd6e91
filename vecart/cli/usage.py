"""How help is laid out, and what is said of a command or a flag that does not exist."""

import inspect
import os
import re
import shlex
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import click

from vecart.base.text import printable
from vecart.options.formats import FORMATS, name_format
from vecart.options.option import Option
from vecart.options.style import Style
from vecart.options.suggestions import find_meaning
from vecart.options.value_types import Choice
from vecart.records import RECORDS

_EXAMPLES = (
    "vecart halftone cat.jpg --auto",
    "vecart mosaic cat.jpg -o cat.pdf --page a3",
    "vecart trace logos/ -o traced/",
    "vecart preview cat.jpg",
    "vecart halftone --help",
)
# Chosen: with so many, a style's short help fits a screen of 30 lines.
_FEW_EXAMPLES = 2
_WANTS_ALL = "vecart.help_all"


def _show_all_help(ctx: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked and not ctx.resilient_parsing:
        ctx.meta[_WANTS_ALL] = True
        click.echo(ctx.get_help())
        ctx.exit()


HELP_ALL = click.Option(
    ["--help-all"],
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_all_help,
    help="Show every option, with its range.",
)


class MissingStyleError(click.UsageError):
    """Its message is the whole answer, on several lines."""


class Program(click.Group):
    """Lists the styles apart from the other commands, each with its whole first sentence."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        _write_examples(formatter, _EXAMPLES)
        self._write_commands(formatter, "Styles", RECORDS)
        others = [name for name in self.commands if name not in RECORDS]
        self._write_commands(formatter, "Other commands", others)
        click.Command.format_options(self, ctx, formatter)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = args[0]
        is_picture = os.path.exists(word) or any(sign in word for sign in "./\\*")
        if word in self.commands or ctx.resilient_parsing or not is_picture:
            return super().resolve_command(ctx, args)
        picture = printable(shlex.quote(word) if os.name != "nt" else f'"{word}"')
        formatter = ctx.make_formatter()
        formatter.write(f"vecart: Name a style first, like: vecart halftone {picture} --auto\n")
        self._write_commands(formatter, "Styles", RECORDS)
        formatter.write(f"\nTo try them all in your browser: vecart preview {picture}")
        raise MissingStyleError(formatter.getvalue())

    def _write_commands(
        self, formatter: click.HelpFormatter, title: str, names: Iterable[str]
    ) -> None:
        helps = {name: inspect.cleandoc(self.commands[name].help or "") for name in names}
        with formatter.section(title):
            formatter.write_dl([(name, text.partition("\n\n")[0]) for name, text in helps.items()])


class StyleCommand(click.Command):
    """`sections` has the names under each heading. A flag stands under the first that has it.
    `--help` shows only the first section."""

    def __init__(self, style: Style, sections: Mapping[str, list[str]], **rest: Any) -> None:
        super().__init__(style.name, **rest)
        self._style, self._sections = style, sections
        self._examples = [f"vecart {style.name} {example}" for example in style.examples]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if ctx.meta.get(_WANTS_ALL):
            self._write_all_options(ctx, formatter)
            return
        _write_examples(formatter, self._examples[:_FEW_EXAMPLES])
        title, names = next(iter(self._sections.items()))
        flags = {flag.name: flag for flag in self.params if isinstance(flag, click.Option)}
        options = self._style.options
        records = [_describe_briefly(flags[name], options.get(name)) for name in names]
        with formatter.section(title):
            formatter.write_dl([*records, ("--help-all", HELP_ALL.help or "")])

    def _write_all_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        _write_examples(formatter, self._examples)
        flags = [flag for flag in self.get_params(ctx) if isinstance(flag, click.Option)]
        left = {flag.name: record for flag in flags if (record := flag.get_help_record(ctx))}
        # Some versions of click give their own flag another name.
        left["help"] = left.pop(flags[-1].name)
        for title, names in self._sections.items():
            if records := [left.pop(name) for name in names if name in left]:
                with formatter.section(title):
                    formatter.write_dl(records)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if hint := self._suggest(error.option_name):
                message = f"{self.name} has no option {printable(error.option_name)}. {hint}"
                raise click.UsageError(message, ctx) from None
            raise

    def _suggest(self, flag: str) -> str | None:
        """By meaning. For a slip of the finger, click's own guess is as good."""
        word, options = flag.lstrip("-"), self._style.options
        if found := find_meaning(word, options):
            option, value = found
            return f"Did you mean --{' '.join(filter(None, [option.key, value]))}?"
        if name_format(word) in FORMATS:
            return f"Did you mean --format {word}?"
        owners = [
            name
            for name, style in RECORDS.items()
            if word in (option.key for option in style.options.values())
        ]
        if owners:
            return f"It belongs to {', '.join(owners)}."
        slips = get_close_matches(word, [option.key for option in options.values()], 1, 0.8)
        return f"Did you mean --{slips[0]}?" if slips else None


def _describe_briefly(flag: click.Option, option: Option | None) -> tuple[str, str]:
    """The first sentence of its help, and any few values that it takes."""
    words = re.split(r"(?<=\.) ", flag.help or "")[0]
    if option and type(option.value_type) is Choice:
        words += f" [{option.value_type.allowed()}]"
    return f"{', '.join(flag.opts)} {flag.metavar or ''}", words


def _write_examples(formatter: click.HelpFormatter, examples: Iterable[str]) -> None:
    with formatter.section("Examples"):
        for example in examples:
            # Not wrapped, so that it can be pasted.
            formatter.write(f"  {example}\n")
