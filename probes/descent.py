"""Fit one probe by stochastic gradient descent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from vecart.picture.recognition.probes import (
    DILATIONS,
    SUBDIVISION,
    Probe,
    list_neighbors,
    measure_likeness,
    run_probe,
)

# All tuned on a fifth of the pictures to fit on, held out: Adam's first step and decays, the decay
# of the weights at each step, the views in a step, and the share of the features that each drops.
_RATE, _DECAYS, _SHRINKING, _BATCH, _DROPOUT = 2e-3, (0.9, 0.99), 0.05, 4, 0.1
_LEAST_SHARE, _BALANCE = 0.05, 0.5


class Example(NamedTuple):
    """`targets` is shaped like the probe's output, and NaN where nothing is known."""

    features: np.ndarray
    targets: np.ndarray


def fit_probe(examples: Sequence[Example], width: int, epochs: int, stress: float = 1) -> Probe:
    """Minimizes the cross-entropy by AdamW. What is there counts `stress` times what is not."""
    random = np.random.default_rng(0)
    sample = np.vstack([x.features[::3, ::3].reshape(-1, x.features.shape[2]) for x in examples])
    means, spreads = (each(sample, 0, dtype=np.float64) for each in (np.mean, np.std))
    means, scales = means.astype(np.float32), (1 / spreads).astype(np.float32)
    shapes = {
        "reduce": (len(means), width),
        "read": (width, len(examples[0].targets) * SUBDIVISION**2),
    }
    shapes |= {f"mix{dilation}": (11 * width, width) for dilation in DILATIONS}
    probe = {
        name: random.normal(0, 0.3 / inputs**0.5, (inputs + 1, outputs)).astype(np.float32)
        for name, (inputs, outputs) in shapes.items()
    }
    first, second = ({name: 0 * matrix for name, matrix in probe.items()} for _ in range(2))
    likenesses = [measure_likeness(x.features.astype(np.float32)) for x in examples]
    standard = [(x.features - means) * scales for x in examples]
    order = np.concatenate([random.permutation(len(examples)) for _ in range(epochs)])
    batches = np.array_split(order, len(order) // _BATCH)
    for step, batch in enumerate(batches, 1):
        slopes = []
        for k in batch:
            kept = np.float32((random.random(len(means)) > _DROPOUT) / (1 - _DROPOUT))
            targets = examples[k].targets
            slope = find_gradient(probe, standard[k] * kept, likenesses[k], targets, stress)
            # A small subject's outline matters as much as a large one's.
            weight = (np.nan_to_num(targets[0]).mean() + _LEAST_SHARE) ** -_BALANCE
            slopes.append({name: weight * matrix for name, matrix in slope.items()})
        rate = _RATE * min(step / 50, 1) * (1 - step / len(batches))
        for name, matrix in probe.items():
            slope = sum(each[name] for each in slopes)
            first[name] += (1 - _DECAYS[0]) * (slope - first[name])
            second[name] += (1 - _DECAYS[1]) * (slope**2 - second[name])
            matrix -= rate * (first[name] / np.sqrt(second[name] + 1e-12) + _SHRINKING * matrix)
    probe["reduce"][:-1] *= scales[:, None]
    probe["reduce"][-1] -= means @ probe["reduce"][:-1]
    return probe


def find_gradient(
    probe: Probe, features: np.ndarray, likeness: np.ndarray, targets: np.ndarray, stress: float
) -> Probe:
    """Of the summed cross-entropy, by the chain rule through `run_probe`."""
    trace, gradient, (rows, columns, _) = [], {}, features.shape
    shares = scipy.special.expit(run_probe(probe, features, likeness, trace))
    errors = np.nan_to_num(shares * (1 - targets) - stress * (1 - shares) * targets)
    errors = errors.reshape(-1, rows, SUBDIVISION, columns, SUBDIVISION).transpose(1, 3, 0, 2, 4)

    def undo(name: str, pull: np.ndarray) -> np.ndarray:
        outputs, inputs = trace.pop(), trace.pop()
        pull = pull if name == "read" else pull * (outputs > 0)
        gradient[name] = np.vstack([inputs.T @ pull, pull.sum(0)])
        return pull if name == "reduce" else pull @ probe[name][:-1].T

    pull = undo("read", errors.reshape(rows * columns, -1))
    for dilation in reversed(DILATIONS):
        context = undo(f"mix{dilation}", pull).reshape(len(pull), 11, -1)
        sources = list_neighbors(rows, columns, dilation).ravel()
        gather = scipy.sparse.csc_array(
            (np.ones(len(sources), np.float32), sources, np.arange(len(sources) + 1)),
            (len(pull), len(sources)),
        )
        pull = pull + gather @ context[:, :9].reshape(len(sources), -1)
        pull += likeness.T @ context[:, 9] + context[:, 10].mean(0)
    undo("reduce", pull)
    return gradient
