"""Rewrite the tables of docs/options.md from the options' declarations."""

from pathlib import Path

from vecart.options import Option, options_of
from vecart.styles import STYLES

PAGE = Path(__file__).with_name("options.md")
MARK = "<!-- update_options.py writes the rest of this page. -->\n"


def section(title: str, options: list[Option]) -> str:
    rows = "".join(
        f"| `{f'--{option.key} {option.kind.metavar}'.strip()}` | {option.kind.help} "
        f"| {option.kind.allowed()} | {option.default or ''} |\n"
        for option in options
    )
    return f"\n## {title}\n\n| option | meaning | range | default |\n|---|---|---|---|\n{rows}"


def current_page() -> str:
    by_style = {name: list(options_of(style).values()) for name, style in STYLES.items()}
    common = [o for o in by_style["halftone"] if all(o in own for own in by_style.values())]
    sections = [
        section(name, [o for o in own if o not in common]) for name, own in by_style.items()
    ]
    head = PAGE.read_text().partition(MARK)[0]
    return head + MARK + "".join(sections) + section("Every style", common)


if __name__ == "__main__":
    PAGE.write_text(current_page())
