import gc
import os
from pathlib import Path

import pytest
from huggingface_hub import constants
from hypothesis import settings
from PIL import Image

from tests.support import photo, use_hub_cache
from vecart.options.model import find_downloaded_weights

# As the command line does: the workers' idle BLAS threads would spin, and collecting finds little.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000, 50, 100)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


# What `auto` draws depends on whether the model is there, so only the tests that ask for it see it.
_HUB_CACHE = constants.HF_HUB_CACHE


@pytest.fixture(autouse=True, scope="session")
def _hide_the_model(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        use_hub_cache(patch, tmp_path_factory.mktemp("hub"))
        yield


@pytest.fixture
def model(monkeypatch):
    """The folder of the model's weights. Only CI downloads them; elsewhere the test is skipped."""
    use_hub_cache(monkeypatch, _HUB_CACHE)
    if not (weights := find_downloaded_weights()):
        assert not os.environ.get("CI"), "CI downloads the model first."
        pytest.skip("the model is not downloaded")
    return Path(weights).parent


@pytest.fixture
def cat(tmp_path, monkeypatch):
    """A small photograph, alone in the working folder."""
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photo("chelsea", "RGB", 60)).save("cat.png")
    return tmp_path / "cat.png"
