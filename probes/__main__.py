"""python -m probes FOLDER: fit both probes on the pictures N.jpg and their masks N.png there."""

import hashlib
import os
from pathlib import Path

import click
import numpy as np
from safetensors.numpy import save_file

from probes.descent import Example, fit_probe
from probes.views import View, list_views, read_faces
from vecart.options.model import MODEL
from vecart.picture.recognition.probes import CLOSE_PATCHES, PROBE_FILE
from vecart.picture.recognition.transformer import describe_patches
from vecart.picture.recognition.weights import load_weights

# Tuned on a fifth of the pictures, held out: each probe's hidden features and its epochs.
_SUBJECT, _FACE = (64, 12), (32, 10)
# Tuned likewise: faces and eyes are rare, and to miss one is worse than to widen it.
_FACE_STRESS = 2


def describe_view(view: View, cache: Path) -> np.ndarray:
    file = cache / f"{hashlib.sha256(view.image.tobytes()).hexdigest()[:24]}.npy"
    if not file.exists():
        np.save(file, describe_patches(load_weights(MODEL), view.image).astype(np.float16))
    return np.load(file)


def gather_examples(paths: list[Path], cache: Path) -> tuple[list[Example], list[Example]]:
    """For the subject's probe, which never takes a close look, and for the face's."""
    faces, of_subjects, of_faces = read_faces(), [], []
    for path in paths:
        for view in list_views(path, faces.get(path.stem)):
            features = describe_view(view, cache)
            if features[..., 0].size > 2 * CLOSE_PATCHES:
                of_subjects.append(Example(features, view.subject[None]))
            if path.stem in faces:
                of_faces.append(Example(features, np.stack([view.face, view.eye])))
    return of_subjects, of_faces


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--cache", default="build/features", help="Where features are kept between runs.")
def main(folder: Path, cache: str) -> None:
    os.makedirs(cache, exist_ok=True)
    of_subjects, of_faces = gather_examples(sorted(folder.glob("*.jpg")), Path(cache))
    probes = {
        "subject": fit_probe(of_subjects, *_SUBJECT),
        "face": fit_probe(of_faces, *_FACE, _FACE_STRESS),
    }
    matrices = {
        f"{name}.{layer}": matrix.astype(np.float16)
        for name, probe in probes.items()
        for layer, matrix in probe.items()
    }
    save_file(matrices, PROBE_FILE)


if __name__ == "__main__":
    main()
