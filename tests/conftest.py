import pytest
from hypothesis import settings
from PIL import Image

from tests.support import photo

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def cat(tmp_path, monkeypatch):
    """A small photograph, alone in the working folder."""
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photo("chelsea", "RGB", 60)).save("cat.png")
    return tmp_path / "cat.png"
