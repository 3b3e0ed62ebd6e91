"""Small networks that read the transformer's features: one for the subject, one for faces and eyes.

The folder probes/ of the source fits them. The subject's was fitted on the masks of ECSSD (J. Shi,
Q. Yan, L. Xu and J. Jia, TPAMI 2016), and the other on model-labelled faces in the same pictures.
"""

from collections.abc import Mapping
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file

from vecart.base.arrays import Ints, Pixels

# Matrices by name, each with its bias in the last row.
Probe = Mapping[str, Pixels]

PROBE_FILE = Path(__file__).with_name("probes.safetensors")
# Patches in a picture, and in a close look at a face. Chosen: both together take about a second.
PATCHES, CLOSE_PATCHES = 600, 144
# Outputs along a side of a patch. Tuned: a patch's features tell where an outline crosses it.
SUBDIVISION = 4
# Patches between the taps of each convolution. Tuned.
DILATIONS = 1, 2
# The features of the last layer.
_LAST_LAYER = slice(768, 1152)
# Cosines. Tuned: a patch that is less alike by this counts e times less.
_LIKENESS_SCALE = 0.1


@cache
def load_probe(name: str) -> Probe:
    stored = load_file(PROBE_FILE).items()
    return {
        key.removeprefix(f"{name}."): matrix.astype(np.float32)
        for key, matrix in stored
        if key.startswith(f"{name}.")
    }


def measure_likeness(features: Pixels) -> Pixels:
    """(patches, patches): each row averages the patches that show the same thing as its own."""
    vectors = features[..., _LAST_LAYER].reshape(features[..., 0].size, -1)
    vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    weights = np.exp((vectors @ vectors.T - 1) / _LIKENESS_SCALE)
    return weights / weights.sum(1, keepdims=True)


def run_probe(
    probe: Probe, features: Pixels, likeness: Pixels, trace: list[Pixels] | None = None
) -> Pixels:
    """Log odds, shaped (outputs, rows, columns) on a grid `SUBDIVISION` times as fine.

    The features are reduced to a few, to which each round adds what it makes of their context.
    `trace` gets each layer's input and output, for fitting.
    """

    def apply(name: str, inputs: Pixels) -> Pixels:
        outputs = inputs @ probe[name][:-1] + probe[name][-1]
        if trace is not None:
            trace.extend((inputs, outputs))
        return outputs

    rows, columns, _ = features.shape
    hidden = apply("reduce", features.reshape(rows * columns, -1)).clip(0)
    for dilation in DILATIONS:
        context = _gather_context(hidden, columns, likeness, dilation)
        hidden = hidden + apply(f"mix{dilation}", context).clip(0)
    odds = apply("read", hidden).reshape(rows, columns, -1, SUBDIVISION, SUBDIVISION)
    return odds.transpose(2, 0, 3, 1, 4).reshape(-1, rows * SUBDIVISION, columns * SUBDIVISION)


def list_neighbors(rows: int, columns: int, dilation: int) -> Ints:
    """(patches, 9): the 3 x 3 patches around each, or the nearest within the picture."""
    y, x = np.divmod(np.arange(rows * columns), columns)
    steps = product((-dilation, 0, dilation), repeat=2)
    return np.column_stack(
        [(y + i).clip(0, rows - 1) * columns + (x + j).clip(0, columns - 1) for i, j in steps]
    )


def _gather_context(hidden: Pixels, columns: int, likeness: Pixels, dilation: int) -> Pixels:
    """For each patch: its neighbors, the mean of the patches like it, and the mean of all."""
    around = hidden[list_neighbors(len(hidden) // columns, columns, dilation)]
    whole = np.broadcast_to(hidden.mean(0), hidden.shape)
    return np.hstack([around.reshape(len(hidden), -1), likeness @ hidden, whole])
