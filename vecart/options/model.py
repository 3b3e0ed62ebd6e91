"""The pretrained model that finds subjects and faces: where it is, and which jobs use it."""

import os
from collections.abc import Mapping

from vecart.errors import OptionError
from vecart.options.crafts import wants_faces
from vecart.options.value_types import BACKGROUND, FACE, MODEL, NO_MODEL, SUBJECT, Value

# The hub's commit and file. The probes were fitted to these weights, and read no others.
REVISION, WEIGHTS_FILE = "ed25f3a31f01632728cabb09d1542f84ab7b0056", "model.safetensors"
WEIGHTS_SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
MEGABYTES = 88


def find_downloaded_weights() -> str | None:
    """In the hub's cache, by its documented layout. To ask its client would load an HTTP stack."""
    from huggingface_hub import constants

    repository = f"models--{MODEL.replace('/', '--')}"
    path = os.path.join(constants.HF_HUB_CACHE, repository, "snapshots", REVISION, WEIGHTS_FILE)
    return path if os.path.isfile(path) else None


def name_need(values: Mapping[str, Value]) -> str | None:
    """The option that cannot do without the model, with its value."""
    if (word := str(values.get("crop")).partition(",")[0]) in (SUBJECT, FACE):
        return f"crop {word}"
    return f"mask {values['mask']}" if values.get("mask") in (SUBJECT, BACKGROUND) else None


def settle_model(
    values: dict[str, Value], stored: Mapping[str, Value], typed: Mapping[str, Value]
) -> dict[str, Value]:
    """With the model that the job will use, so that its record repeats it on any machine."""
    if need := name_need(values):
        # A settings file may say none only because the model was not there when it was saved.
        is_outranked = "model" not in typed and name_need(typed)
        if values.get("model") == NO_MODEL and not is_outranked:
            raise OptionError(f"{need} needs the model, and model is none. Leave one of them out.")
        return values | ({"model": MODEL} if values.get("model", NO_MODEL) == NO_MODEL else {})
    if wants_faces(values):
        is_refused = "model" in typed or (wants_faces(stored) and "model" in stored)
        is_unset = values.get("model", NO_MODEL) == NO_MODEL and not is_refused
        return values | ({"model": MODEL} if is_unset else {})
    if "model" in values or not values["auto"]:
        return values
    # A file that has auto and names no model is from a release that had none.
    is_used = not stored.get("auto") and find_downloaded_weights()
    return values | {"model": MODEL if is_used else NO_MODEL}
