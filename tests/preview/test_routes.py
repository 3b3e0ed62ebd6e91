"""The preview's routes, without a browser."""

import io
import json
import os
import shlex
import socket
import sys
import threading
import zipfile
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image

from tests.browser import served
from tests.support import ROOT, blocks, encoded, photo, rasterized
from vecart.api import STYLES
from vecart.cli import main
from vecart.geometry.paths import Paths
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.option import options_of
from vecart.options.settings_file import resolve_options
from vecart.options.style import Style
from vecart.options.value_types import Number
from vecart.picture.framing import Framing
from vecart.preview.app import MOST_UPLOAD_BYTES, create_app
from vecart.preview.form import values_of
from vecart.preview.hints import hints_for, read_hints
from vecart.preview.server import start_listening
from vecart.preview.studio import Order, Studio, SupersededError, Tab
from vecart.preview.uploads import Upload
from vecart.records import RECORDS
from vecart.styles.job import Job


class Page:
    def __init__(self, content, name="cat.png", app=None):
        self.client = (app or create_app()).test_client()
        self.setup = self.client.post("/tabs").json
        self.tab = self.setup["tab"]
        self.picture = self.client.post("/pictures", query_string={"name": name}, data=content).json

    def draw(self, style="mosaic", turn=1, draft=False, route="drawings", **options):
        job = {"style": style, "turn": turn, "draft": draft, "options": options}
        return self.client.post(
            f"/tabs/{self.tab}/{route}", json=job | {"picture": self.picture["id"]}
        )

    def file(self, drawn, suffix=""):
        return self.client.get(f"/drawings/{drawn.json['id']}{suffix}")


@pytest.mark.parametrize(
    ("style", "format", "options"),
    [
        ("halftone", "pdf", {"cells": "90", "inks": "Hot Pink=#f4b,navy", "crop_marks": True}),
        ("halftone", "gcode", {"cells": 60, "for_": "plotter", "pen_up": "M5; G4 P1"}),
        ("poster", "svg", {"auto_exposure": False, "width": "3,3 in", "gamma": 1.25}),
        ("dither", "png", {"width": "2cm"}),
    ],
)
def test_the_command_and_the_settings_give_the_downloaded_file(cat, style, format, options):
    name = "-it's a <cat> $HOME.png"
    page = Page(cat.rename(name).read_bytes(), name)
    drawn = page.draw(style, **options)
    command = shlex.split(drawn.json["commands"][format])[1:]
    assert main(command) == 0
    assert Path(command[3]).read_bytes() == page.file(drawn, f"/{format}").data
    Path("saved.toml").write_bytes(page.file(drawn, "/toml").data)
    assert main([*command[:3], f"again.{format}", "--settings", "saved.toml"]) == 0
    assert Path(f"again.{format}").read_bytes() == Path(command[3]).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
def test_a_draft_looks_like_the_drawing(style):
    page = Page(encoded(photo(mode="RGB", width=300)))

    def seen(draft):
        view = page.file(page.draw(style, draft=draft))
        if view.mimetype == "image/png":
            return blocks(
                np.asarray(Image.open(io.BytesIO(view.data)).convert("L").resize((400, 400))), 50
            )
        return blocks(rasterized(view.text, 400, 400), 50)

    assert 0 < np.abs(seen(True) - seen(False)).mean() < 8


def test_plates_come_as_a_zip(cat):
    page = Page(cat.read_bytes())
    download = page.file(page.draw("halftone", cells=30, inks="red,blue", plates=True), "/svg")
    assert zipfile.ZipFile(io.BytesIO(download.data)).namelist() == [
        f"cat-halftone{plate}.svg" for plate in ("", "-1-red", "-2-blue")
    ]


def test_a_newer_change_stops_running_work_and_refuses_late_work(cat):
    class Overtaken(Tab):
        def __setattr__(self, name, value):
            super().__setattr__(name, value)
            if name == "done" and 0.1 < value < 1:
                self.newest = 2

    tab = Overtaken()
    with pytest.raises(SupersededError):
        tab.draw(1, Order(Upload.of("cat", cat.read_bytes()), "mosaic", {}, False))
    assert tab.stage == "placing cells"
    assert tab.done < 0.2
    page = Page(cat.read_bytes())
    assert [page.draw(turn=turn, cells=9).status_code for turn in (5, 4)] == [200, 409]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "localhost.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:81"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_only_its_own_page_is_answered(headers, status):
    assert create_app().test_client().post("/tabs", headers=headers).status_code == status


@pytest.mark.parametrize("option", ["profile", "settings"])
def test_the_page_cannot_name_a_file(cat, option):
    page = Page(cat.read_bytes(), str(cat))
    assert page.picture["name"] == "cat.png"
    refusal = page.draw("halftone", inks="cmyk", **{option: str(cat)})
    assert refusal.json["error"].startswith(f"There is no option {option!r}")


def test_bad_and_oversized_uploads_get_a_reason():
    assert "Cannot read" in Page(b"words").picture["error"]
    claim = {"CONTENT_LENGTH": str(MOST_UPLOAD_BYTES + 1)}
    client = create_app().test_client()
    assert client.post("/pictures", data=b"x", environ_overrides=claim).status_code == 413


def test_it_listens_on_loopback_and_reports_a_busy_port_or_bad_picture(cat, capsys):
    with start_listening(str(cat), 0) as server:
        assert server.socket.getsockname()[0] == "127.0.0.1"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["preview", "--no-browser", "--port", str(taken.getsockname()[1])]) == 1
    assert main(["preview", "--no-browser", "dog.png"]) == 1
    busy, missing = capsys.readouterr().err.splitlines()
    assert "Cannot listen" in busy
    assert "dog.png" in missing
    assert os.listdir() == ["cat.png"]


def test_work_in_other_tabs_spoils_no_download_and_no_picture(cat, monkeypatch):
    monkeypatch.setattr("vecart.preview.studio._MOST_POINTS", 1)
    app = create_app()
    mine, alone = Page(cat.read_bytes(), app=app), Page(cat.read_bytes())
    drawn = mine.draw(cells=30)
    for shade in range(8):
        other = Page(encoded(np.full((9, 9), shade, np.uint8)), app=app)
        assert other.draw(cells=3, turn=9).status_code == 200
    assert mine.file(drawn, "/svg").data == alone.file(alone.draw(cells=30), "/svg").data
    assert mine.draw(cells=31).status_code == 200


@pytest.mark.parametrize(
    "options",
    [{}, {"tile": "a5"}, {"dpi": 9000}, {"machine": "axidraw"}, {"machine": "grbl-laser"}],
)
def test_just_the_formats_that_work_are_offered_with_their_sizes(cat, options):
    page = Page(cat.read_bytes())
    drawn = page.draw(**{"cells": 9, "dpi": 20, "pen": 3, **options})
    files = {format: page.file(drawn, f"/{format}") for format in page.setup["formats"]}
    sizes = {format: len(file.data) for format, file in files.items() if file.status_code == 200}
    offered = drawn.json["formats"]
    assert {each: page.file(drawn, f"/{each}/size").json["bytes"] for each in offered} == sizes
    assert drawn.json["usual_format"] in sizes


def test_what_has_no_effect_is_not_drawn_with_nor_is_what_hangs_on_it(cat):
    typed = {"for_": "laser", "bleed": 3, "inks": "cmyk", "black": 0.5, "kerf": 0.2, "pen": "?"}
    state = Page(cat.read_bytes()).draw("halftone", route="form", **typed).json
    assert state["options"] == {"for_": "laser", "kerf": 0.2}
    assert (state["used"]["feed"], state["used"]["width"]) == (600, 200)


def test_sliders_start_at_what_a_drawing_came_to(cat):
    found = Page(cat.read_bytes()).draw("stipple", dot="9mm").json
    assert found["facts"][0].endswith(f" {found['found']['points']} shapes")
    again = Page(cat.read_bytes()).draw("stipple", points=found["found"]["points"]).json
    assert again["found"]["dot"] == pytest.approx(9, rel=0.03)


def test_the_original_is_masked_as_the_drawing_is(cat):
    page = Page(cat.read_bytes())
    png = page.client.get(f"/pictures/{page.picture['id']}?mask=circle").data
    alpha = np.asarray(Image.open(io.BytesIO(png)))[..., 3]
    assert alpha.shape[0] == alpha.shape[1]
    assert alpha.mean() / 255 == pytest.approx(np.pi / 4, abs=0.01)


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/settings/*/*.toml")), ids=lambda p: p.stem)
def test_stored_settings_open_whole_in_the_form(path):
    with start_listening(None, 0, str(path)) as server:
        opened = server.app.test_client().post("/tabs").json["settings"]
    style, options = opened["style"], opened["options"]
    stored = resolve_options(RECORDS[style], path, {})
    assert values_of(style, options, options) == stored


def test_only_settings_from_the_command_line_may_name_a_file(cat):
    Image.fromarray(np.tri(40, 60, dtype=np.uint8) * 255).save("wedge.png")
    Path("job.toml").write_text('grout = "1mm"\ncells = 20\nmask = "wedge.png"')
    with start_listening(None, 0, "job.toml") as server:
        page = Page(cat.read_bytes(), app=server.app)
    options = page.setup["settings"]["options"]
    assert main("mosaic cat.png -o cat.svg --settings job.toml".split()) == 0
    assert page.file(page.draw(**options), "/svg").data == Path("cat.svg").read_bytes()
    assert page.draw(**options | {"mask": str(cat)}).status_code == 422

    dropped = page.client.post("/settings?name=job.toml", data=Path("job.toml").read_bytes()).json
    assert dropped["options"] == {"cells": 20, "grout": 1, "auto": False}
    assert dropped["notes"][0].endswith("vecart preview --settings job.toml")


def test_a_style_that_the_preview_never_heard_of_gets_controls_and_a_thumbnail(cat, monkeypatch):
    def band(picture, *, girth: Annotated[float, Number("Its height.", 0, 1000)] = 0.5):
        """Draw a band in the picture's color."""

    def draw(request, *, girth):
        job = Job(request, 1000)
        paths = Paths.of_box(0, 0, job.picture.width, girth * job.picture.height)
        color = "#" + job.picture.color[0, 0].tobytes().hex()
        return job.document([Layer("band", paths, Paint.solid(color))])

    monkeypatch.setitem(RECORDS, "band", Style(band))
    monkeypatch.setitem(sys.modules, "vecart.styles.band", SimpleNamespace(draw=draw))
    page = Page(encoded(np.full((20, 30, 3), (0, 90, 200), np.uint8)))
    girth = page.setup["styles"]["band"]["options"][0]
    assert (girth["place"], girth["hint"], girth["slider"]) == ("first", "Its height.", [0.05, 5])
    assert "kerf" in page.draw("band", route="form").json["idle"]
    webp = page.client.get(f"/pictures/{page.picture['id']}/thumbnails/band").data
    color = Image.open(io.BytesIO(webp)).convert("RGB").getpixel((80, 20))
    assert color == pytest.approx((0, 90, 200), abs=6)


def test_every_hint_is_for_an_option_and_its_slider_is_within_range():
    names = set()
    for style, function in STYLES.items():
        options = options_of(function)
        names |= options.keys()
        assert RECORDS[style].hints.keys() <= options.keys()
        for name, option in options.items():
            for end in hints_for(style, name).slider or ():
                assert option.parse(end) == end
    assert read_hints()["options"].keys() <= names


def test_a_thumbnail_waits_for_the_drawing_in_hand(cat):
    studio, upload, finished = Studio(), Upload.of("cat", cat.read_bytes()), []
    thread = threading.Thread(
        target=lambda: finished.append(studio.thumbnail(upload, "dither", Framing()))
    )

    class Slow(Tab):
        def draw(self, *job):
            thread.start()
            thread.join(0.5)
            assert not finished
            return super().draw(*job)

    studio.thumbnail(upload, "dither", Framing(mirror=True))
    studio.draw(Slow(), 1, Order(upload, "mosaic", {"cells": 3}, False))
    thread.join()
    assert finished[0][8:12] == b"WEBP"


def test_the_command_serves_its_picture_and_settings(cat, capsys):
    Path("job.toml").write_text("lead = '2mm'")
    with (
        served(cat, "--settings", "job.toml") as address,
        closing(HTTPConnection(urlsplit(address).netloc)) as connection,
    ):
        connection.request("POST", "/tabs")
        opened = json.load(connection.getresponse())
    assert opened["picture"]["name"] == str(cat)
    assert (opened["settings"]["style"], opened["settings"]["options"]["lead"]) == ("glass", 2)
    assert main(["preview", "--no-browser", "--settings", "lost.toml"]) == 2
    assert "lost.toml" in capsys.readouterr().err


def test_the_pages_files_have_their_types_whatever_the_system_says(monkeypatch):
    monkeypatch.setattr("mimetypes.guess_type", lambda *_, **__: ("text/plain", None))
    client, folder = create_app().test_client(), ROOT / "vecart/preview/static"
    types = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}
    types |= {".webp": "image/webp", ".jpg": "image/jpeg", ".md": "text/plain"}
    for path in folder.rglob("*.*"):
        with client.get(f"/static/{path.relative_to(folder).as_posix()}") as response:
            assert response.mimetype == types[path.suffix]
    with client.get("/") as response:
        assert response.mimetype == "text/html"


def test_settings_with_the_original_width_open_with_a_note():
    client, text = create_app().test_client(), 'style = "halftone"\nwidth = "original"\nauto = true'
    stored = client.post("/settings", data=text).json
    assert stored["options"] == {"auto": True}
    assert "width" in stored["notes"][0]
