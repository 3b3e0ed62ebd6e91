"""Install the Inkscape extension: a dialog for each style, and the script behind them."""

import json
import sys
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from vecart.base.files import write_whole
from vecart.errors import OutputError
from vecart.options.catalog import AUTOMATIC_OPTIONS, PATH_OPTIONS
from vecart.options.option import Option
from vecart.options.value_types import Choice, Length, Number, Switch, Whole
from vecart.records import RECORDS

_SCRIPT = Path(__file__).with_name("vecart_effect.py")
_NAMESPACE = "http://www.inkscape.org/namespace/inkscape/extension"


def install_extension(home: Path) -> None:
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make the folder {home}: {error.strerror}. Use --dir.") from None
    for style in RECORDS:
        write_whole(home / f"vecart_{style}.inx", _dialog(style))
    lengths = {
        option.key
        for style in RECORDS.values()
        for option in style.options.values()
        if isinstance(option.value_type, Length)
    }
    # Inkscape has a Python of its own, without vecart.
    widths = {name: style.has_widths for name, style in RECORDS.items()}
    facts = json.dumps(
        {"python": [sys.executable, "-P"], "lengths": sorted(lengths), "has_widths": widths}
    )
    write_whole(home / _SCRIPT.with_suffix(".json").name, facts.encode())
    write_whole(home / _SCRIPT.name, _SCRIPT.read_bytes())


def _dialog(style: str) -> bytes:
    root, options = Element("inkscape-extension", xmlns=_NAMESPACE), RECORDS[style].options
    _add(root, "name", style.title())
    _add(root, "id", f"org.vecart.{style}")
    _add(root, "param", style, name="style", type="string", gui_hidden="true")
    _add(root, "label", RECORDS[style].summary.partition("\n")[0])
    tabs = _add(root, "param", name="tab", type="notebook")
    own = ["auto"] + [name for name, option in options.items() if not option.group]
    # A set of sheets is several files.
    own = [name for name in own if name != "sheets"]
    own += ["dpi", "seed"] if RECORDS[style].has_grid else ["seed"]
    for title, names in (("Style", own), ("Plotter and laser", PATH_OPTIONS)):
        page = _add(tabs, "page", name=title.split()[0].lower(), gui_text=title)
        for name in names:
            _add_control(page, options[name])
    _add(root, "param", "true", name="hide", type="bool", gui_text="Hide the picture afterwards")
    effect = _add(root, "effect")
    _add(effect, "object-type", "all")
    _add(_add(effect, "effects-menu"), "submenu", name="vecart")
    _add(_add(root, "script"), "command", _SCRIPT.name, location="inx", interpreter="python")
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True)


def _add_control(page: Element, option: Option) -> None:
    value_type, default = option.value_type, "" if option.default is None else str(option.default)
    # The dialog sends every value, so those that auto may choose start blank.
    default = (
        "True" if option.name == "auto" else "" if option.name in AUTOMATIC_OPTIONS else default
    )
    role = "switch" if isinstance(value_type, Switch) else "value"
    label = option.key.replace("-", " ").capitalize()
    label += " (mm)" if isinstance(value_type, Length) else ""
    control = _add(
        page, "param", default,
        name=f"{role}-{option.key}", type="string", gui_text=label, gui_description=value_type.help,
    )  # fmt: skip
    if isinstance(value_type, Switch):
        control.text, control.attrib["type"] = default.lower(), "bool"
    elif isinstance(value_type, Choice):
        control.text = None
        control.attrib |= {"type": "optiongroup", "appearance": "combo"}
        if not default:
            _add(control, "option", "usual", value=" ")
        for choice in sorted(value_type.choices, key=lambda choice: choice != default):
            _add(control, "option", choice, value=choice)
    # A number that may be unset, or has a unit, stays text.
    elif isinstance(value_type, Number) and default and not isinstance(value_type, Length):
        limits = {"min": f"{value_type.low:.10g}", "max": f"{min(value_type.high, 2**31 - 1):.10g}"}
        numeric = (
            {"type": "int"}
            if isinstance(value_type, Whole)
            else {"type": "float", "precision": "2"}
        )
        control.attrib |= limits | numeric


def _add(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    child = SubElement(parent, tag, {k.replace("_", "-"): v for k, v in attributes.items()})
    child.text = text
    return child
