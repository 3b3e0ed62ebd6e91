"""The transformer's weights: from a folder, from the hub's cache, or downloaded into that."""

import hashlib
import io
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import lru_cache
from importlib import import_module
from typing import Any

from safetensors.numpy import load_file

from vecart.base.progress import DOWNLOADING, report_progress
from vecart.errors import OptionError, VecartError
from vecart.options.model import (
    MEGABYTES,
    REVISION,
    WEIGHTS_FILE,
    WEIGHTS_SHA256,
    find_downloaded_weights,
)
from vecart.options.value_types import MODEL
from vecart.picture.recognition.transformer import Weights

# The pictures of a batch share one download and one copy.
_lock = threading.Lock()


class DownloadError(VecartError):
    """The model is not on this machine, and cannot be fetched."""


def load_weights(model: str) -> Weights:
    """`model` is the option's value: the model's name, or a folder."""
    with _lock:
        if model == MODEL:
            path = find_downloaded_weights() or _download()
        elif not os.path.isfile(path := os.path.join(model, WEIGHTS_FILE)):
            raise OptionError(
                f"model: there is no {path}. Give a folder that has that file, or {MODEL}, "
                "which is the only model that vecart can read."
            )
        try:
            status = os.stat(path)
            return _read_checked(path, status.st_mtime_ns, status.st_size)
        except OSError as error:
            raise VecartError(f"Cannot read {path}: {error.strerror}.") from error


@lru_cache(1)
def _read_checked(path: str, *_stamps: int) -> Weights:
    with open(path, "rb") as file, ThreadPoolExecutor(1) as pool:
        hashing = pool.submit(hashlib.file_digest, file, "sha256")
        # Whoever reads the weights needs this next, and it takes as long as the hash.
        import_module("scipy.ndimage")
        digest = hashing.result().hexdigest()
    if digest != WEIGHTS_SHA256:
        raise VecartError(
            f"{os.path.realpath(path)} is damaged, or is not the weights of {MODEL}: its SHA-256 "
            "differs. Delete it and download it again, or use --model none."
        )
    return load_file(path)


def _download() -> str:
    # These load an HTTP stack, which no other job needs.
    from huggingface_hub import hf_hub_download
    from tqdm import tqdm

    context, stops = copy_context(), list[BaseException]()

    class Bar(tqdm):  # type: ignore[misc]
        """Reports to the job, from whichever thread the client downloads on, and prints nothing."""

        def __init__(self, *given: Any, **named: Any) -> None:
            named.pop("name", None)
            super().__init__(*given, **named | {"file": io.StringIO(), "disable": False})

        def update(self, n: float | None = 1) -> None:
            super().update(n)
            try:
                context.copy().run(report_progress, DOWNLOADING, min(self.n / 1e6 / MEGABYTES, 1))
            except BaseException as stop:
                stops.append(stop)
                raise

    report_progress(DOWNLOADING)
    try:
        return hf_hub_download(MODEL, WEIGHTS_FILE, revision=REVISION, tqdm_class=Bar)
    # The client's errors come from several libraries, which differ between its versions.
    except Exception as error:
        if stops:
            raise stops[0] from None
        raise DownloadError(
            f"Cannot download the model {MODEL} ({MEGABYTES} MB): {type(error).__name__}. Check "
            f"the network and the disk, and run this again. Or fetch its {WEIGHTS_FILE} from the "
            "Hugging Face hub on another machine, and give --model the folder that holds it."
        ) from error
