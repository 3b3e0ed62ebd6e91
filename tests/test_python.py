"""The library as someone meets it at a prompt, in an editor, or on a cluster."""

import io
import pydoc
import re
import runpy
import shutil
from pathlib import Path
from typing import get_args, get_type_hints

import dask
import pytest
from distributed import LocalCluster

import vecart
from tests.support import ROOT, photo
from vecart.api import STYLES
from vecart.options.catalog import Common
from vecart.options.option import options_of
from vecart.options.value_types import Choice


@pytest.fixture(scope="module")
def drawing():
    return vecart.dither(photo(width=20), width=4)


def test_an_open_file_takes_the_format_given_or_named_or_svg(drawing, tmp_path):
    plain, asked = io.BytesIO(), io.BytesIO()
    drawing.save(plain)
    drawing.save(asked, "pdf")
    assert (plain.getvalue(), asked.getvalue()) == (drawing.to_bytes(), drawing.to_bytes("pdf"))
    with open(tmp_path / "a.png", "wb") as file:
        drawing.save(file)
        assert (tmp_path / "a.png").read_bytes() == drawing.to_bytes("png")


def test_what_cannot_take_a_drawing_is_told_so(drawing, tmp_path):
    closed = io.BytesIO()
    closed.close()
    for file in (io.StringIO(), closed, io.BufferedReader(io.BytesIO()), None):
        with pytest.raises(vecart.OutputError, match="'wb'"):
            drawing.save(file)
    with pytest.raises(vecart.OptionError, match="does not match"):
        drawing.save(tmp_path / "a.svg", "pdf")
    with pytest.warns(vecart.VecartWarning, match="no room for plates"):
        vecart.dither(photo(width=20), width=4, plates=True).save(io.BytesIO())


@pytest.mark.parametrize("tolerance", [0, -1, 1e-300, float("nan"), None, "fine"])
def test_a_bad_tolerance_is_our_own_error(drawing, tolerance):
    with pytest.raises(vecart.OptionError, match="tolerance"):
        drawing.layers[0].to_shapely(tolerance)


@pytest.mark.parametrize("style", STYLES.values())
def test_help_has_every_option_and_no_machinery(style):
    text = pydoc.plain(pydoc.render_doc(style))
    assert "Annotated" not in text
    for name in [*options_of(style), "settings", "progress"]:
        assert f"\n    {name}=" in text


@pytest.mark.parametrize("style", STYLES.values())
def test_a_type_checker_is_shown_every_choice(style):
    names = dict.fromkeys(["Source", "Drawing"], object)
    hints = get_type_hints(style, localns=names) | get_type_hints(Common)
    for name, option in options_of(style).items():
        if type(option.value_type) is Choice:
            literal = hints[name] if option.default else get_args(hints[name])[0]
            assert get_args(literal) == option.value_type.choices != ()


@pytest.mark.slow
def test_the_guides_batch_runs_on_a_cluster_and_keeps_failures_apart(cat):
    guide = (ROOT / "docs/python.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(# batch.py.*?)```", guide, re.S)
    Path("batch.py").write_text(code)
    Path("photos").mkdir()
    for name in ("a.jpg", "z.jpg"):
        shutil.copy(cat, f"photos/{name}")
    Path("photos/bad.jpg").write_text("not a picture")
    with (
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        dask.config.set(scheduler_address=cluster.scheduler_address),
    ):
        runpy.run_path("batch.py", run_name="__main__")
    assert sorted(path.name for path in Path("drawn").iterdir()) == ["a.jpg.svg", "z.jpg.svg"]
    expected = vecart.mosaic("photos/z.jpg", cells=500).to_bytes()
    assert Path("drawn/z.jpg.svg").read_bytes() == expected
    (failure,) = Path("failures.txt").read_text().splitlines()
    assert "bad.jpg: PictureError" in failure
