"""A finished job in words, for the command line and the preview."""

from collections.abc import Mapping
from typing import Any


def size_facts(width: float, height: float, shapes: int, size: int | None = None) -> str:
    count = f"{shapes:,} shape{'' if shapes == 1 else 's'}"
    facts = f"{round(width, 1):g} x {round(height, 1):g} mm, {count}"
    if size is None:
        return facts
    weight = f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{max(1, round(size / 1e3))} kB"
    return f"{facts}, {weight}"


def report_facts(report: Mapping[str, Any]) -> list[str]:
    facts = [f"Traced as {report['kind']}"] if "kind" in report else []
    if faces := len(report.get("faces", ())):
        facts.append(f"Found {faces} face{'s' * (faces > 1)}")
    if "gap_mm" in report:
        facts.append("{pieces:,} pieces, cut {gap_mm:g} mm apart".format(**report))
    if "sheets" in report:
        sheets = f"{report['sheets']} sheet{'s' * (report['sheets'] > 1)}"
        loose = f", {report['loose']:,} loose pieces" if report.get("loose") else ""
        facts.append(
            f"{sheets}{loose}; cutting changes {report['changed_percent']:.1f}% of the art"
        )
    if "drawn_mm" in report:
        hours, minutes = divmod(max(1, round(report["estimated_seconds"] / 60)), 60)
        facts.append(
            f"Drawn {report['drawn_mm'] / 1000:.1f} m, travel {report['travel_mm'] / 1000:.1f} m, "
            f"about {f'{hours} h ' if hours else ''}{minutes} min"
        )
    if len(pens := report.get("pens", ())) > 1:
        facts += [f"Pen {name}: {mm / 1000:.1f} m, {x / 60:.1f} min" for name, mm, x in pens]
    if "least_web_mm" in report:
        facts.append(
            "Least web {least_web_mm:.2f} mm, least hole {least_hole_mm:.2f} mm".format(**report)
        )
    return facts
