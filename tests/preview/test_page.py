"""The preview's form, files and downloads as a person uses them, in Chromium."""

import io
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select

from tests.preview.steps import (
    QUARTERS,
    assert_command_makes,
    open_quarters,
    shows,
)
from tests.support import encoded, needs
from vecart.api import STYLES
from vecart.cli import main

pytestmark = [needs("chromium"), needs("chromedriver"), pytest.mark.slow]


def test_the_sample_and_a_dropped_picture_show_before_anything_is_drawn(page):
    page.block("*/drawings", "*/thumbnails/*")
    page.load({})
    page.until(page["sheet"].is_displayed)
    assert page["result"].get_attribute("src").endswith("opening.webp")
    assert page["result"].get_property("naturalWidth") > 500
    assert "NASA" in page["invitation"].text
    page.drop({"quarters.png": encoded(QUARTERS)})
    page.until(lambda: page.run("return result.naturalWidth") == 60)


def test_thumbnails_are_of_the_picture_in_hand(page):
    page.block(*(f"*/thumbnails/{style}*" for style in STYLES if style != "mosaic"))
    open_quarters(page)
    (image,) = page.until(lambda: page.all("#styles [src*='thumbnails/mosaic']"))
    pixels = np.asarray(Image.open(io.BytesIO(image.screenshot_as_png)).convert("RGB"), float)
    top_left, bottom_left = pixels[10:25, 10:25], pixels[-25:-10, 10:25]
    assert (top_left.mean((0, 1)).argmax(), bottom_left.mean((0, 1)).argmax()) == (0, 2)


def test_by_keyboard_to_a_file_that_its_command_makes_too(page, cat):
    page.enter("cells", "100")
    page.settle()
    page.all("[aria-label='Tiles slider']")[0].send_keys(Keys.RIGHT * 2)
    page.settle()
    assert page.value("cells") == "120"
    assert "120 shapes" in page["facts"].text

    folder = cat.with_name("downloads")
    page.browser.execute_cdp_cmd(
        "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)}
    )
    page["download"].send_keys(Keys.ENTER)
    page.until((folder / "cat-mosaic.svg").exists)
    page.browser.set_permissions("clipboard-read", "granted")

    def copied(button, notice):
        page[button].send_keys(Keys.ENTER)
        page.until(lambda: page["status"].text == notice)
        return page.run("return navigator.clipboard.readText()")

    assert main(shlex.split(copied("copy-command", "Command copied"))[1:]) == 0
    made = Path("cat-mosaic.svg").read_text()
    page["more"].send_keys(Keys.ENTER)
    assert made == (folder / "cat-mosaic.svg").read_text() == copied("copy-svg", "SVG copied")
    assert page.until(lambda: page["size"].text) == f"{round(len(made) / 1000)} kB"


def test_a_slider_steps_from_the_value_in_use_and_resets_alone(page):
    assert (page.value("width"), page.value("height")) == ("200 mm", "133.3 mm")
    page.all("[aria-label='Height slider']")[0].send_keys(Keys.RIGHT)
    page.settle()
    assert (page.value("width"), page.value("height")) == ("210 mm", "140 mm")
    page.all("[aria-label='Width slider']")[0].send_keys(Keys.RIGHT)
    page.settle()
    assert page["facts"].text.startswith("220 x 146.7 mm")
    page["width-reset"].send_keys(Keys.ENTER)
    page.settle()
    assert page["facts"].text == "200 x 133.3 mm, 60 shapes"


def test_the_target_and_size_stay_in_view_on_a_small_screen_in_either_theme(page):
    send, lightness = page.browser.execute_cdp_cmd, []
    size = {"width": 1366, "height": 650, "deviceScaleFactor": 1, "mobile": False}
    send("Emulation.setDeviceMetricsOverride", size)
    page.unfold()
    page.run("scroller.scrollTop = 1e4")
    for name in ("for", "machine", "width", "height", "download"):
        assert 0 < page[name].rect["y"] < 620
    for theme in ("dark", "light"):
        feature = {"name": "prefers-color-scheme", "value": theme}
        send("Emulation.setEmulatedMedia", {"features": [feature]})
        lightness.append(page.look_at("output").mean())
    assert lightness[0] < 70 < 200 < lightness[1]
    send("Emulation.setDeviceMetricsOverride", size | {"width": 360})
    assert page.run("return document.documentElement.scrollWidth") <= 360
    send("Emulation.clearDeviceMetricsOverride", {})


def test_a_machine_sets_the_controls_and_formats_and_an_error_names_its_cause(page):
    def formats():
        rows = page.all("#formats label:not([hidden]) input")
        return {row.get_attribute("value") for row in rows} & {"svg", "gcode", "hpgl"}

    page.unfold()
    page.enter("width", "40")
    page.enter("bleed", "3")
    page.settle()
    assert (shows(page, "pen"), formats()) == (False, {"svg"})
    Select(page["machine"]).select_by_visible_text("HP 7475A, A4")
    page.settle()
    assert (shows(page, "bleed"), shows(page, "kerf"), formats()) == (False, False, {"svg", "hpgl"})
    assert (page.value("pen"), page["download-words"].text) == ("0.3 mm", "Download HPGL")
    assert " min" in page["facts"].text
    page.enter("pen", "<b>wide")
    page.settle()
    assert page["messages"].text.startswith("Pen: '<b>wide'")
    assert page["pen"].get_attribute("aria-invalid") == "true"
    assert not page["download"].is_enabled()
    page.choose("print")
    assert page.command.endswith("--cells 60 --width 40mm --bleed 3mm")


def test_inks_are_swatches(page):
    page.drop({"dots.toml": b'style = "halftone"\ncells = 40\ninks = "Sea=navy"'})
    page.until(lambda: "halftone" in page.command)
    page.all("[aria-label='Add a color to Inks']")[0].click()
    page.until(lambda: page.all("[aria-label='Inks, color 2']"))
    (first,) = page.all("[aria-label='Inks, color 1']")
    assert first.get_property("value") == "#000080"
    page.run(
        "arguments[0].value = '#008080'; arguments[0].dispatchEvent(new Event('change'))", first
    )
    page.settle()
    assert "--inks 'Sea=#008080,#1d3557'" in page.command


def test_undo_needs_no_drawing_and_a_reload_forgets_nothing(page):
    (slider,) = page.all("[aria-label='Tiles slider']")
    actions = ActionChains(page.browser, 0).move_to_element_with_offset(slider, -40, 0)
    actions.click_and_hold().move_by_offset(5, 0).move_by_offset(5, 0).release().perform()
    page.settle()
    dragged = page["facts"].text
    assert "60 shapes" not in dragged
    page.block("*/drawings", "*/thumbnails/*")
    page["stage"].send_keys(Keys.CONTROL, "z")
    page.settle()
    assert (page.value("cells"), page["facts"].text) == ("60", "200 x 133.3 mm, 60 shapes")
    page.block("*/thumbnails/*")
    page.browser.refresh()
    page.settle()
    assert (page["name"].text, page.value("cells")) == ("cat.png", "60")
    page["redo"].click()
    page.settle()
    assert page["facts"].text == dragged


def test_a_newer_change_wins_and_a_dropped_picture_brings_its_warnings(page):
    page.enter("cells", "300000")
    page.until(lambda: page["status"].text.startswith("Draft"))
    page.enter("cells", "7")
    frames = [Image.new("L", (20, 10), shade) for shade in (90, 200)]
    page.drop({"<i>two.gif": encoded(frames[0], "GIF", save_all=True, append_images=frames[1:])})
    page.until(lambda: page["name"].text == "<i>two.gif")
    page.settle()
    assert page["facts"].text == "200 x 100 mm, 7 shapes"
    assert "first" in page["messages"].text


@pytest.mark.parametrize(
    ("name", "words"), [("notes.png", "Cannot read"), ("job.toml", "job.toml: mosaic has no")]
)
def test_a_bad_file_is_explained_and_costs_nothing(page, name, words):
    page.drop({name: b"celts = 3"})
    page.until(lambda: words in page["messages"].text)
    page.settle()
    assert (page["name"].text, page["download"].is_enabled()) == ("cat.png", True)
    assert words in page["messages"].text


@pytest.mark.parametrize("key", [None, "d", Keys.CONTROL + "s"])
def test_a_download_takes_what_is_being_typed_and_waits_for_its_drawing(page, cat, key):
    page["cells"].send_keys(Keys.CONTROL, "a", Keys.NULL, "77")
    path = page.download(cat.with_name("got"), key and (lambda: page["cells"].send_keys(key)))
    assert "--cells 77" in page.command
    assert_command_makes(page, path)


def test_a_format_ends_with_its_job(page):
    page["more"].click()
    page.all("#formats label:has([value=pdf])")[0].click()
    assert page["download-words"].text == "Download PDF"
    page["more"].click()
    page.enter("width", "40")
    page.choose("laser")
    assert page["download-words"].text == "Download SVG"


def test_a_selected_field_is_typed_over_whole(page):
    page.enter("width", "100")
    page["width"].send_keys(Keys.CONTROL, "a")
    page.settle()
    ActionChains(page.browser).send_keys("80", Keys.ENTER).perform()
    page.settle()
    assert page.value("width") == "80 mm"


def test_a_slow_file_does_not_undo_a_newer_edit(page):
    page.run("""
        const real = fetch, gate = new Promise((open) => window.answer = open);
        window.fetch = (path, options) => (path.startsWith("/settings") ? gate : Promise.resolve())
          .then(() => real(path, options));
    """)
    page.drop({"late.toml": b'style = "mosaic"\ncells = 20\ngrout = "2mm"'})
    page.enter("cells", "33")
    page.run("answer()")
    page.until(lambda: "--grout 2mm" in page.command)
    assert "--cells 33" in page.command


def test_a_poster_s_tones_colors_and_inks_never_clash(page):
    page.drop({"a.toml": b'style = "poster"\nbrush = 8'})
    page.until(lambda: "poster" in page.command)
    for name, text in ("levels", "5"), ("inks", "navy,red"), ("colors", "4"), ("inks", "navy"):
        page.enter(name, text)
        page.settle()
        assert not page.all("#messages .error")
    assert (page.value("levels"), page.value("colors")) == ("2", "")


def test_the_lines_slider_rests_at_the_count_in_use(page):
    page.drop({"a.toml": b'style = "lines"\nauto = true\nwidth = "30mm"\npattern = "straight"'})
    page.until(lambda: "lines" in page.command)
    page.settle()
    assert page.value("lines") == "90"


def test_a_dropped_profile_is_used_and_its_job_is_played(page, cat):
    profile = b'description = "Mine"\ndialect = "grbl"\nfor = "plotter"\npen = "2mm"'
    Path("mine.toml").write_bytes(profile)
    page.enter("width", "60")
    page.drop({"mine.toml": profile})
    page.until(lambda: "--machine mine.toml" in page.command)
    assert (page.value("cells"), page.value("pen")) == ("60", "2 mm")
    assert_command_makes(page, page.download(cat.with_name("got")))
    page["play-tool"].click()
    page.until(page["playback"].is_displayed)
    inked = []
    for key in (Keys.HOME, Keys.PAGE_UP * 5, Keys.END, Keys.PAGE_DOWN * 9):
        page["scrub"].send_keys(key)
        inked.append((page.look_at("plot").min(2) < 200).mean())
    assert inked[0] < 0.02 < inked[3] < inked[1] < inked[2]
    page["play-done"].click()
    page.enter("minutes", "0.1")
    page.settle()
    assert "--" not in page["messages"].text
    assert not shows(page, "cells")


def test_sheets_are_seen_one_by_one_and_come_as_a_zip_over_a_whole_footer(page, cat):
    job = 'style="poster"\nlevels=3\nbrush=6\nfor="laser"\nsheets="layers"\nmodel="none"'
    page.drop({"a.toml": job.encode()})
    page.until(lambda: "--sheets layers" in page.command)
    assembled = page.look_at("sheet")
    Select(page["part"]).select_by_visible_text("Sheet 1 of 3")
    page.until(lambda: "part=" in page["result"].get_attribute("src"))
    assert page.look_at("sheet")[50:-50, 50:-50].std((0, 1)).max() < 1 < assembled.std()
    assert len(assert_command_makes(page, page.download(cat.with_name("got")))) == 4
    for name in ("facts", "command"):
        for side in ("Width", "Height"):
            assert page[name].get_property(f"scroll{side}") <= page[name].get_property(
                f"client{side}"
            )
