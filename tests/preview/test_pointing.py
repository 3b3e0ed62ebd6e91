"""The tools that are used on the preview's picture, in Chromium: zoom, crop, focus and brushes."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys

from tests.preview.steps import GREEN, QUARTERS, YELLOW, assert_command_makes, open_quarters
from tests.support import encoded, needs, photo

pytestmark = [needs("chromium"), needs("chromedriver"), pytest.mark.slow]


def test_zoom_and_pan(page):
    fitted = page["sheet"].rect
    page["stage"].send_keys("+", Keys.LEFT)
    assert page["sheet"].rect["width"] == pytest.approx(1.5 * fitted["width"], abs=2)
    before = page["sheet"].rect["y"]
    ActionChains(page.browser, 0).drag_and_drop_by_offset(page["stage"], 0, 40).perform()
    assert page["sheet"].rect["y"] == pytest.approx(before + 40, abs=1)
    page["stage"].send_keys("0")
    assert page["sheet"].rect == fitted


def test_a_crop_is_dragged_on_the_turned_picture_and_the_compare_line_follows_it(page):
    open_quarters(page)
    page.unfold()
    page.enter("rotate", "90")
    page["mirror"].click()
    page["invert"].click()
    page.settle()
    # Turned and mirrored, red lies left of blue, above green and yellow.
    page["stage"].send_keys("r")
    page.until(page["cropper"].is_displayed)
    page.drag("uncropped", (0.1, 0.6), (0.9, 0.9))
    page["box"].send_keys(Keys.RIGHT, Keys.ENTER)
    page.settle()
    crop = [float(part) for part in page.value("crop").split(",")]
    assert crop == pytest.approx([60, 12, 30, 80], abs=0.6)

    page["compare"].click()
    page.until(lambda: page["original"].get_property("naturalWidth"))
    page.drag("sheet", (0.5, 0.3), (0.75, 0.3))
    sheet = page.look_at("sheet")
    seen = sheet[len(sheet) // 4, [round(share * sheet.shape[1]) for share in (0.2, 0.7, 0.85)]]
    assert np.abs(seen - [GREEN, YELLOW, 255 - np.array(YELLOW)]).max() < 12
    page["split"].send_keys(Keys.LEFT)
    assert page["split"].get_attribute("aria-valuenow") == "70"


def test_a_focus_is_clicked_within_the_art_and_moved_by_keys(page):
    page.unfold()
    page.enter("margin", "50")
    page.settle()
    page["focus-tool"].click()
    # The page is 300 x 233.3 mm, so this is 50 mm across the art and 100 mm down.
    page.drag("sheet", (1 / 3, 150 / 233.3), (1 / 3, 150 / 233.3))
    page.settle()
    across, down = map(int, page.value("focus").split(","))
    # The pointer moves by whole pixels, each about half a percent.
    assert (across, down) == pytest.approx((25, 75), abs=1)
    page["spot"].send_keys(Keys.UP)
    page.settle()
    assert f"--focus {across},{down - 2} " in page.command
    page["spot"].send_keys(Keys.DELETE)
    page.settle()
    assert "--focus" not in page.command


def test_a_focus_stays_on_its_spot_through_a_mirror_a_crop_and_a_style(page):
    page.unfold()
    page.enter("focus", "30,40")
    page["mirror"].click()
    page.enter("crop", "0,0,50,50")
    page.choose("glass")
    assert "--focus 40,80 " in page.command
    assert (page.value("focus"), page["spot"].get_attribute("style")) == (
        "40,80",
        "left: 40%; top: 80%;",
    )
    page.enter("crop", "50,0,50,50")
    page.settle()
    assert "--focus" not in page.command
    assert "outside the crop" in page["messages"].text


def test_escape_cancels_a_focus_and_the_compare_handle_lies_over_it(page):
    page["focus-tool"].send_keys(Keys.ENTER)
    page.until(lambda: "--focus 50,50" in page.command)
    page["spot"].send_keys(Keys.ESCAPE)
    page.settle()
    assert "--focus" not in page.command
    page.unfold()
    page.enter("focus", "50,50")
    page["compare"].click()
    page.drag("sheet", (0.5, 0.5), (0.8, 0.5))
    page.settle()
    assert (page.value("focus"), page["split"].get_attribute("aria-valuenow")) == ("50,50", "80")


def test_an_open_crop_is_downloaded_undone_kept_and_canceled(page, cat):
    page["stage"].send_keys("+")
    zoomed = page["fit"].text
    page["stage"].send_keys("r")
    page.until(page["cropper"].is_displayed)
    page.drag("uncropped", (0.1, 0.1), (0.6, 0.9))
    first = page.value("crop")
    page["box"].send_keys(Keys.RIGHT)
    assert page.value("crop") != first
    page["box"].send_keys(Keys.CONTROL, "z")
    assert (page.value("crop"), page.value("cells")) == (first, "60")
    path = page.download(cat.with_name("got"))
    assert f"--crop {first}" in page.command
    assert_command_makes(page, path)
    page.choose("glass")
    assert (page["cropper"].is_displayed(), page.value("crop")) == (True, first)
    page["box"].send_keys(Keys.ESCAPE)
    page.settle()
    assert "--crop" not in page.command
    assert int(page["fit"].text[:-1]) < 0.8 * int(zoomed[:-1])


def test_a_trace_s_colors_are_merged_and_dropped_by_pointing(page, cat):
    Path("quarters.png").write_bytes(encoded(QUARTERS))
    page.drop({"quarters.png": encoded(QUARTERS), "a.toml": b'style = "trace"\nkind = "art"'})
    page.until(lambda: "trace quarters.png" in page.command)
    page.settle()
    page.all("#traced-list [value='#dc1e1e']")[0].click()
    page.all("#merge-list [value='#1e1edc']")[0].click()
    page.settle()
    page["ground-tool"].click()
    page.drag("sheet", (0.8, 0.2), (0.8, 0.2))
    page.settle()
    assert "--recolor '#dc1e1e=#1e1edc,#1eb41e=none'" in page.command
    assert (page.value("colors"), len(page.all("#traced-list button"))) == ("4", 4)
    assert_command_makes(page, page.download(cat.with_name("got")))
    page["show-differences"].click()
    page.until(lambda: page["differences"].get_property("naturalWidth"))
    sheet = page.look_at("sheet")
    merged, kept = (
        sheet[len(sheet) // 4, sheet.shape[1] // 4],
        sheet[-len(sheet) // 4, -sheet.shape[1] // 4],
    )
    assert np.abs([merged - np.array([255, 0, 200]), kept - np.array(YELLOW)]).max() < 5
    page["show-nodes"].click()
    assert page["show-nodes"].text.endswith(" nodes")


def test_one_click_cuts_out_and_a_brush_mends_the_mask(page, cat, model):
    picture = encoded(photo("astronaut", "RGB", 200))
    Path("her.png").write_bytes(picture)
    page.drop({"her.png": picture})
    page.until(lambda: "her.png" in page.command)
    page["cut-out"].click()
    page.settle()
    assert "--mask subject" in page.command
    page["brush-tool"].click()
    page.drag("frame", (0.85, 0.1), (0.85, 0.3))
    page["brush-done"].click()
    page.unfold()
    page["mirror"].click()
    path = page.download(cat.with_name("got"))
    mask = np.asarray(Image.open(shlex.split(page.command.partition("--mask")[2])[0]))
    # The stroke, now mirrored; the background beside it; and the face.
    assert mask[[40, 40, 45], [30, 55, 112]].tolist() == [255, 0, 255]
    assert_command_makes(page, path)
    page["face"].click()
    page.settle()
    assert "--crop face" in page.command
    assert not page.all("#messages .error")
