"""Rewrite the tables of docs/options.md from the options' declarations."""

from pathlib import Path

from vecart.api import STYLES
from vecart.options.option import Option, common_options, options_of

PAGE = Path(__file__).with_name("options.md")
MARK = "<!-- update_options.py writes the rest of this page. -->\n"


def row(option: Option) -> str:
    kind, default = option.value_type, option.default
    flag = f"--{option.key} {kind.metavar}".strip()
    shown = "" if default is None else ("on" if default else "off") if not kind.metavar else default
    cells = f"`{flag}`", kind.help, kind.allowed(), f"{shown:g}" if type(shown) is float else shown
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |\n"


def section(title: str, options: list[Option]) -> str:
    rows = "".join(map(row, options))
    return f"\n## {title}\n\n| option | meaning | range | default |\n|---|---|---|---|\n{rows}"


def current_page() -> str:
    groups: dict[str, dict[str, Option]] = {}
    for name, style in STYLES.items():
        groups[name] = {key: o for key, o in options_of(style).items() if not o.group}
    for key, option in common_options().items():
        groups.setdefault(option.group, {})[key] = option
    sections = [section(title, list(options.values())) for title, options in groups.items()]
    head = PAGE.read_text().partition(MARK)[0]
    return head + MARK + "".join(sections)


if __name__ == "__main__":
    PAGE.write_text(current_page())
