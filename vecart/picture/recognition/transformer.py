"""The forward pass of DINOv2's small vision transformer.

M. Oquab and others, "DINOv2: Learning Robust Visual Features without Supervision" (2023). A picture
is cut into patches, and each gets a vector that tells what it shows. The sizes are the model's own.
"""

from collections.abc import Mapping

import numpy as np
from PIL import Image

from vecart.base.arrays import Pixels
from vecart.base.kernels import in_parallel
from vecart.base.progress import reported_steps

Weights = Mapping[str, Pixels]

# Pixels across a patch.
PATCH = 14
_LAYERS, _HEADS, _WIDTH, _EPSILON = 12, 6, 384, 1e-6
# Patches across the pictures for which it learned its positions.
_LEARNED_SIDE = 37
# Of ImageNet's red, green and blue, in levels of 255.
_MEANS = 255 * np.array([0.485, 0.456, 0.406], np.float32)
_DEVIATIONS = 255 * np.array([0.229, 0.224, 0.225], np.float32)
# Counted from 1. Tuned: an early layer knows outlines best, and the last knows things.
_READ_LAYERS = 6, 9, 12
# Tokens that a thread takes at a time. Chosen: their products then stay in the cache.
_BLOCK = 160


def fit_to_patches(image: Image.Image, patches: int) -> Image.Image:
    """In RGB, and about this many whole patches."""
    across = min(max(round((patches * image.width / image.height) ** 0.5), 1), patches)
    size = PATCH * across, PATCH * max(round(patches / across), 1)
    return image.resize(size, Image.Resampling.BICUBIC, reducing_gap=3).convert("RGB")


def describe_patches(weights: Weights, image: Image.Image) -> Pixels:
    """(rows, columns, features): the tokens after some layers, each under the final norm, and then
    the log of the class token's attention in each head of the last layer."""
    rows, columns = image.height // PATCH, image.width // PATCH
    tokens, features = _embed(weights, image), []
    projected = np.empty((3, len(tokens), _WIDTH), np.float32)
    heads = projected.reshape(3, len(tokens), _HEADS, -1).transpose(0, 2, 1, 3)
    for layer in reported_steps("finding the subject", _LAYERS):
        prefix = f"encoder.layer.{layer}."
        own = {k.removeprefix(prefix): v for k, v in weights.items() if k.startswith(prefix)}
        in_parallel(len(tokens), _BLOCK, _project, own, tokens, projected)
        in_parallel(len(tokens), _BLOCK, _attend_and_mix, own, tokens, heads)
        if layer + 1 in _READ_LAYERS:
            features.append(_normalize(weights, "layernorm", tokens[1:]))
    scores = (heads[1, :, 1:] * heads[0, :, :1]).sum(2).T
    features.append(scores - np.log(np.exp(scores - scores.max(0)).mean(0)) - scores.max(0))
    return np.hstack(features).reshape(rows, columns, -1)


def _embed(weights: Weights, image: Image.Image) -> Pixels:
    """The class token, and then a token a patch, each with its position added."""
    rows, columns = image.height // PATCH, image.width // PATCH
    pixels = ((np.asarray(image) - _MEANS) / _DEVIATIONS).reshape(rows, PATCH, columns, PATCH, 3)
    patches = pixels.transpose(0, 2, 4, 1, 3).reshape(rows * columns, -1)
    learned = weights["embeddings.position_embeddings"][0]
    down = _interpolate(rows) @ learned[1:].reshape(_LEARNED_SIDE, -1)
    positions = _interpolate(columns) @ down.reshape(rows, _LEARNED_SIDE, _WIDTH)
    tokens = _apply(weights, "embeddings.patch_embeddings.projection", patches)
    first = weights["embeddings.cls_token"][0] + learned[0]
    return np.vstack([first, tokens + positions.reshape(-1, _WIDTH)])


def _interpolate(count: int) -> Pixels:
    """The matrix that resamples the learned positions along a side, as in the model's training:
    by Keys's cubic with a = -0.75."""
    places = (np.arange(count)[:, None] + 0.5) * _LEARNED_SIDE / count - 0.5
    taps = np.floor(places).astype(np.int64) + np.arange(-1, 3)
    x = np.abs(taps - places)
    shares = np.where(x < 1, (1.25 * x - 2.25) * x * x + 1, -0.75 * (x - 1) * (x - 2) ** 2)
    matrix = np.zeros((count, _LEARNED_SIDE), np.float32)
    np.add.at(matrix, (np.arange(count)[:, None], taps.clip(0, _LEARNED_SIDE - 1)), shares)
    return matrix


def _project(start: int, stop: int, layer: Weights, tokens: Pixels, projected: Pixels) -> None:
    """The queries, which carry attention's scale, the keys and the values."""
    normal = _normalize(layer, "norm1", tokens[start:stop])
    for out, name in zip(projected, ("query", "key", "value"), strict=True):
        out[start:stop] = _apply(layer, f"attention.attention.{name}", normal)
    projected[0, start:stop] *= (_WIDTH / _HEADS) ** -0.5


def _attend_and_mix(start: int, stop: int, layer: Weights, tokens: Pixels, heads: Pixels) -> None:
    """Adds softmax(Q K^T) V to these tokens, and then their perceptron's output."""
    own, gathered = tokens[start:stop], []
    for queries, keys, values in zip(*heads, strict=True):
        scores = queries[start:stop] @ keys.T
        scores -= scores.max(1, keepdims=True)
        np.exp(scores, out=scores)
        gathered.append(scores @ values / scores.sum(1, keepdims=True))
    attended = _apply(layer, "attention.output.dense", np.hstack(gathered))
    own += layer["layer_scale1.lambda1"] * attended
    hidden = _gelu(_apply(layer, "mlp.fc1", _normalize(layer, "norm2", own)))
    own += layer["layer_scale2.lambda1"] * _apply(layer, "mlp.fc2", hidden)


def _apply(weights: Weights, name: str, rows: Pixels) -> Pixels:
    result = rows @ weights[f"{name}.weight"].reshape(-1, rows.shape[1]).T
    result += weights[f"{name}.bias"]
    return result


def _normalize(weights: Weights, name: str, rows: Pixels) -> Pixels:
    result = rows - rows.mean(1, keepdims=True)
    result /= np.sqrt(np.einsum("ij,ij->i", result, result) / _WIDTH + _EPSILON)[:, None]
    result *= weights[f"{name}.weight"]
    result += weights[f"{name}.bias"]
    return result


def _gelu(x: Pixels) -> Pixels:
    """Hendrycks and Gimpel's x (1 + tanh(sqrt(2 / pi) (x + 0.044715 x^3))) / 2, with one copy."""
    gate = x * x
    gate *= 0.0356774
    gate += 0.7978846
    gate *= x
    np.tanh(gate, out=gate)
    gate += 1
    gate *= x
    gate *= 0.5
    return gate
