"""One black drawing for each ink, to make a screen, a master or a plate from."""

import re
from dataclasses import replace

from vecart.drawing import Caption, Drawing, Layer, paint
from vecart.errors import OptionError
from vecart.press import marks

_TEXT_SIZE = 3.0


def check_separable(drawing: Drawing) -> None:
    if any(layer.role == "art" and len(layer._rgb) > 1 for layer in drawing.layers):
        raise OptionError(
            "plates: this drawing has a color for each shape, not a few inks. "
            "Use halftone --inks, poster, trace, or glass --colors."
        )


def plates_of(drawing: Drawing) -> dict[str, Drawing]:
    """By a word for the file's name, such as `1-cyan`. A machine gets its layers as they are."""
    plates, art = {}, [layer for layer in drawing.layers if layer.role == "art"]
    for number, layer in enumerate(art, 1):
        name = layer._ink.name if layer._ink else re.sub(r"^\d+ ", "", layer.name)
        word = "-".join([str(number), *re.findall(r"\w+", name.lower())])
        if drawing.settings.get("for_", "print") == "print":
            plates[word] = _plate(drawing, layer, f"{name}, plate {number} of {len(art)}")
        else:
            plates[word] = replace(drawing, layers=(layer,), _preview=None)
    return plates


def _plate(drawing: Drawing, ink: Layer, label: str) -> Drawing:
    layers = tuple(
        replace(layer, _rgb=paint("black"), _ink=None)
        for layer in drawing.layers
        if layer is ink
        or layer.role == "marks"
        or (layer.role == "backing" and ink._ink and layer._ink == ink._ink)
    )
    plate = replace(drawing, layers=layers, _profile=None, _transparent=False, _bitmap=None)
    if layers[-1].role == "marks":
        left, baseline = plate._insets[0], plate.height - 2
    else:
        # Marks go in the page's margin if they fit there, so that it stays the size asked for.
        bleed = plate._insets[0]
        offset = max(bleed, marks.LEAST_OFFSET)
        lacking = offset + marks.MARK_LENGTH + 1 - min(plate._art_box[:2])
        plate = marks.enlarged(plate, lacking) if lacking > 1e-6 else plate
        left, top, width, height = plate._art_box
        targets = marks.targets((left, top, left + width, top + height), offset)
        plate = replace(plate, layers=(*plate.layers, marks.marks_layer(targets)))
        baseline = top + height + offset + marks.MARK_LENGTH - 1
    return replace(plate, _captions=(Caption(label, left + 2, baseline, _TEXT_SIZE),))
