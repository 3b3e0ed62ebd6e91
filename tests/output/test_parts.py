"""Palettes of named colors, and the list of parts."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
import shapely

import vecart
from tests.crafts import as_polygons, read_layers
from tests.support import photo
from vecart.cli import main

HALVES = np.repeat([[[200, 20, 30], [20, 40, 190]]], 20, 0).repeat(20, 1).astype(np.uint8)
FILES = {
    "a.gpl": b"GIMP Palette\nName: Mine\nColumns: 4\n# note\n\n200  0  0\tRuby red\n0 0 200 Sky\n",
    "b.csv": b"Ruby red,#c80000\r\nSky,0000c8\r\n",
    "c.csv": "\ufeffSKU;Hex;Name\n7;#c80000;Ruby red\n8;#0000c8;Sky\n".encode(),
    "d.CSV": "Name\tR\tG\tB\nRuby red\t200\t0\t0\nSky\t0\t0\t200\n".encode("utf-16"),
    "e.csv": b"#c80000,Ruby red\n\n0,0,200,Sky\n",
    "f.csv": b'color,hex\n"Ruby red",#c80000\nSky,"rgb(0,0,200)"\n',
}


def read_rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", FILES)
def test_a_palette_is_read_as_people_save_it(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name])
    drawing = vecart.mosaic(HALVES, cells=8, palette=tmp_path / name)
    found = {(x.name[2:], x.colors[0]) for x in drawing.layers if x.role == "art"}
    assert found == {("Ruby red", "#c80000"), ("Sky", "#0000c8")}


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.gpl", b"200 0 0 Red", "first line"),
        ("a.gpl", b"GIMP Palette\n200 0 300 Red", "line 2 does not give"),
        ("a.csv", b"name,color\nRed,#c00\nOdd,wine", "line 3: 'wine' is not a color"),
        ("a.csv", b"name,color\n", "lists no color"),
        ("a.csv", b"Ros\xe9,#c00", "UTF-8"),
        ("a.csv", None, "No such file"),
        ("a.ase", b"", "not a GIMP palette"),
    ],
)
def test_a_bad_palette_says_where(tmp_path, name, content, words):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(vecart.OptionError, match=words):
        vecart.mosaic(HALVES, cells=8, palette=str(tmp_path / name))


def test_colors_keeps_those_of_the_palette_that_fit_best():
    picture = np.hstack([HALVES, HALVES[:, :2] // 2 + 60])
    drawing = vecart.mosaic(picture, cells=60, colors=2, palette="lime,red,rosybrown,blue,white")
    assert {x.colors[0] for x in drawing.layers if x.role == "art"} == {"#ff0000", "#0000ff"}


@pytest.mark.parametrize(
    ("style", "options"),
    [("mosaic", {"grout": 1, "crop_marks": True}), ("glass", {"colors": 4, "method": "cvt"})],
)
def test_the_list_measures_the_pieces_of_the_key(tmp_path, style, options):
    drawing = getattr(vecart, style)(photo("coffee", "RGB", 60), cells=40, **options)
    drawing.save(tmp_path / "a.svg", parts=tmp_path / "a.csv")
    pieces = as_polygons(read_layers((tmp_path / "a-key.svg").read_bytes())[1]["pieces"])
    rows = read_rows(tmp_path / "a.csv")
    listed, totals = rows[: len(pieces)], rows[len(pieces) :]
    assert [int(row["piece"]) for row in listed] == list(range(1, len(pieces) + 1))
    measures = [[float(row[x]) for x in ("width_mm", "height_mm", "area_mm2")] for row in listed]
    boxes = shapely.bounds(pieces)
    wanted = np.column_stack([boxes[:, 2:] - boxes[:, :2], shapely.area(pieces)])
    assert np.allclose(measures, wanted, rtol=0.002, atol=0.1)
    assert {row["color"] for row in listed} == {row["color"] for row in totals}
    for total in totals:
        own = [float(row["area_mm2"]) for row in listed if row["color"] == total["color"]]
        assert (total["piece"], int(total["count"])) == ("total", len(own))
        assert float(total["area_mm2"]) == pytest.approx(sum(own), abs=0.05 * len(own) + 0.05)


@pytest.mark.parametrize(
    ("name", "is_marked"),
    [
        *((x, True) for x in ("=1+1", "+A", "-B", "@C", "000100", "1e5", "3-4", "May 5", "TRUE")),
        *((x, False) for x in ("100 White", "May green", 'Sky, "wispy" <b>', "琥珀")),
    ],
)
def test_a_name_stays_text_in_the_list_and_the_key(tmp_path, name, is_marked):
    (tmp_path / "p.gpl").write_text(f"GIMP Palette\n9 9 9 {name}", "utf-8")
    drawing = vecart.mosaic(HALVES, cells=2, palette=tmp_path / "p.gpl")
    drawing.save(tmp_path / "a.svg", parts=tmp_path / "a.csv")
    assert {row["name"] for row in read_rows(tmp_path / "a.csv")} == {"'" * is_marked + name}
    texts = re.findall(">([^<]*)</text>", (tmp_path / "a-key.svg").read_text("utf-8"))
    assert f"{name}: 1-2".replace("<", "&lt;").replace(">", "&gt;") in texts


def test_the_list_never_replaces_the_palette_and_settings_find_it_beside_them(cat, capsys):
    Path("stock.csv").write_bytes(FILES["b.csv"])
    assert main("mosaic cat.png --cells 9 --palette stock.csv --parts stock.csv".split())
    assert "is an input" in capsys.readouterr().err
    Path("jobs").mkdir()
    Path("jobs/a.toml").write_text('palette = "../stock.csv"\ncells = 9')
    assert not main("mosaic cat.png -o a.pdf --settings jobs/a.toml --parts a.csv".split())
    assert "Ruby red" in {row["name"] for row in read_rows("a.csv")}
    assert Path("stock.csv").read_bytes() == FILES["b.csv"]


def test_only_pieces_are_listed(tmp_path):
    with pytest.raises(vecart.OptionError, match="only glass and mosaic"):
        vecart.halftone(HALVES, cells=9).save(tmp_path / "a.svg", parts=tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_trace_takes_a_palette_s_file_too(tmp_path):
    (tmp_path / "a.gpl").write_bytes(FILES["a.gpl"])
    drawing = vecart.trace(HALVES, palette=tmp_path / "a.gpl")
    assert {layer.name[2:] for layer in drawing.layers} == {"Ruby red", "Sky"}
