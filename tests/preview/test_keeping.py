"""What the preview keeps on disk, and what was pointed at, without a browser."""

import os
import shlex
import stat

import numpy as np
import pytest
from PIL import Image

from tests.preview.test_routes import Page
from tests.support import encoded, photo, run_cli
from vecart.cli import main
from vecart.picture.framing import Framing, frame_picture
from vecart.picture.reading import read_picture
from vecart.preview import keeping
from vecart.preview.app import create_app
from vecart.preview.keeping import Keep
from vecart.preview.studio import Studio


def open_page(folder, content=None):
    content = content or encoded(photo("chelsea", "RGB", 40))
    return Page(content, app=create_app(studio=Studio(Keep(folder))))


def keep(page, key=None, **query):
    state = {"picture": page.picture, "style": "mosaic", "own": {}, "common": {}}
    work = {"states": [state], "index": 0}
    return page.client.post(f"/works/{key or page.setup['work']}", json=work, query_string=query)


def test_work_is_for_its_user_alone_and_outlasts_a_damaged_neighbor(tmp_path):
    page = open_page(tmp_path / "a")
    assert keep(page).status_code == 200
    for path in [tmp_path / "a", *(tmp_path / "a").rglob("*")]:
        assert stat.S_IMODE(path.stat().st_mode) == (0o700 if path.is_dir() else 0o600)
    for name, text in enumerate(["{", "[]", '{"states": [1], "index": 0, "version": 1}']):
        (tmp_path / "a" / "works" / f"{name}.json").write_text(text)
    later = create_app(studio=Studio(Keep(tmp_path / "a"))).test_client()
    (work,) = later.get("/works").json["works"]
    key = work["states"][0]["picture"]["id"]
    assert later.get(f"/pictures/{key}").data == page.client.get(f"/pictures/{key}").data


def test_the_oldest_work_gives_way_and_a_reload_leaves_no_copy(tmp_path, monkeypatch):
    monkeypatch.setattr(keeping, "MOST_WORKS", 3)
    monkeypatch.setattr(keeping, "MOST_BYTES", 12_000)
    pages = []
    for seed in range(5):
        noise = np.random.default_rng(seed).integers(256, size=(40, 40, 3), dtype=np.uint8)
        pages.append(open_page(tmp_path, encoded(noise)))
        keep(pages[-1])
        os.utime(tmp_path / "works" / f"{pages[-1].setup['work']}.json", (seed, seed))
    keep(pages[-1], "f" * 32, replaces=pages[-1].setup["work"])
    kept = Keep(tmp_path)
    assert kept.list_works()[0]["key"] == "f" * 32
    assert len(kept.list_works()) <= 3
    assert {*kept.list_pictures()} == {page.picture["id"] for page in pages[-2:]}


def test_a_folder_that_cannot_be_written_costs_only_the_keeping(tmp_path):
    (tmp_path / "file").touch()
    page = open_page(tmp_path / "file" / "state")
    assert "cannot be kept" in keep(page).json["error"]
    assert page.draw(cells=5).status_code == 200


@pytest.mark.slow
def test_forget_empties_the_user_s_state_folder(tmp_path):
    keep(open_page(tmp_path / "vecart" / "preview"))
    run_cli("preview", "--forget", env={"XDG_STATE_HOME": str(tmp_path)}, check=True)
    assert not list((tmp_path / "vecart" / "preview").iterdir())


def test_a_dropped_palette_is_used_and_a_profile_may_name_no_file(tmp_path):
    page = open_page(tmp_path)

    def drop(name, content):
        return page.client.post("/settings", query_string={"name": name}, data=content).json

    drawn = page.draw(cells=5, **drop("stock.csv", b"Ruby,#900")["attached"])
    assert b"Ruby" in page.file(drawn, "/svg").data
    assert "--palette stock.csv" in drawn.json["commands"]["svg"]
    assert drop("bad.gpl", b"1 2 3")["error"].startswith("palette: bad.gpl: ")
    assert "names another file" in drop("m.toml", b'dialect = "grbl"\nmask = "a.png"')["error"]
    assert "no longer kept" in page.draw(machine=f"kept/{'0' * 32}/m.toml").json["error"]


def test_the_sample_s_command_runs(cat):
    page = Page(cat.read_bytes())
    page.picture = page.setup["sample"]
    drawn = page.draw(cells=9)
    assert main(shlex.split(drawn.json["commands"]["svg"])[1:]) == 0
    assert cat.with_name("astronaut-mosaic.svg").read_bytes() == page.file(drawn, "/svg").data


@pytest.mark.parametrize("crop", [None, "1:1", "20,10,70,80", "art", "art,2:1"])
@pytest.mark.parametrize(
    "turn", [(0, False, None), (90, True, None), (-110, False, "circle"), (12, True, None)]
)
def test_a_picture_knows_where_framing_has_put_a_spot(crop, turn):
    image = np.full((200, 300, 3), 255, np.uint8)
    image[60:150, 90:220] = 128
    image[108:114, 167:173] = 255, 0, 0
    framed = frame_picture(read_picture(image, 10**6), Framing(crop, *turn))
    rows, columns = np.nonzero(framed.color[..., 1] < 60)
    found = (columns.mean() + 0.5) / framed.width, (rows.mean() + 0.5) / framed.height
    assert (framed.placement @ [170 / 300, 111 / 200, 1])[:2] == pytest.approx(found, abs=0.006)


@pytest.mark.parametrize("style", ["halftone", "lines", "dither", "poster", "mosaic", "trace"])
def test_a_rough_draft_has_the_picture_s_tones(style, tmp_path):
    page = Page(encoded(np.uint8([[10, 245]]).repeat(40, 0).repeat(40, 1)))
    address = f"/pictures/{page.picture['id']}/rough/{style}?mirror=true"
    (tmp_path / "a.png").write_bytes(page.client.get(address).data)
    left, right = np.hsplit(np.asarray(Image.open(tmp_path / "a.png").convert("L")), 2)
    assert right.mean() < 40 < 215 < left.mean()


@pytest.mark.slow
@pytest.mark.parametrize("ground", ["white", "#0000"])
def test_the_count_of_colors_that_is_shown_traces_the_same_colors(ground):
    image = Image.new("RGBA", (90, 40), ground)
    for k, color in enumerate(["red", "navy", "gold"]):
        image.paste(color, (5 + 28 * k, 8, 27 + 28 * k, 32))
    page, options = Page(encoded(image)), {"kind": "art", "background": "clear"}
    found = page.draw("trace", **options).json
    again = page.draw("trace", colors=found["found"]["colors"], **options).json
    assert sorted(again["colors"]) == sorted(found["colors"])
