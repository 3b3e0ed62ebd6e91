"""An option as a click flag."""

import click

from vecart.kinds import Number, Switch
from vecart.options import Option


def flag_for(option: Option) -> click.Option:
    """Values stay as typed and unset ones stay None: the style checks and completes them."""
    kind, flag = option.kind, f"--{option.key}"
    if isinstance(kind, Switch):
        return click.Option([f"{flag}/--no-{option.key}"], default=None, help=kind.help)
    default = "" if option.default is None else f"default: {option.default}"
    facts = "; ".join(filter(None, [kind.allowed(), default]))
    text = f"{kind.help}  [{facts}]" if facts else kind.help
    if isinstance(kind, Number) and kind.bare is not None:
        metavar, bare = f"[{kind.metavar}]", str(kind.bare)
        return click.Option([flag], metavar=metavar, help=text, is_flag=False, flag_value=bare)
    return click.Option([flag, option.name], metavar=kind.metavar, help=text)
