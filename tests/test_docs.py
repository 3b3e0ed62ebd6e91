"""The manual's commands and code run, its links lead somewhere, and its made pages are current."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from tests.optional import needs_vpype, vpype_cli
from tests.support import ROOT, SAMPLES, run_cli
from vecart.base.effort import Effort
from vecart.cli import main
from vecart.records import RECORDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def fenced(language):
    pattern = re.compile(f"```{language}\n(.*?)```", re.S)
    return [block for page in PAGES for block in pattern.findall(page.read_text("utf-8"))]


# The preview serves until it is stopped, and has tests of its own.
COMMANDS = re.findall(
    r"(?:^|&& )((?:vpype )?vecart (?!preview).*)", "".join(fenced("sh")).replace("\\\n", ""), re.M
)
# A block that starts with a file's name is that new file.
ADDITIONS = [code for code in fenced("python") if code.startswith("# vecart/")]
# The batch needs a cluster, and has a test of its own.
PROGRAMS = [code for code in fenced("python") if not code.startswith(("# vecart/", "# batch.py"))]
IN_PYTHON_AND_THE_PREVIEW = """
import vecart
from vecart.preview.app import create_app

assert vecart.bars("cat.png").shape_count
client = create_app().test_client()
page = client.post("/tabs").json
assert page["styles"]["bars"]["options"][0]["label"] == "Negative"
job = {"style": "bars", "turn": 1, "draft": True, "options": {}, "picture": page["sample"]["id"]}
drawn = client.post(f"/tabs/{page['tab']}/drawings", json=job).json
assert b"<path" in client.get(f"/drawings/{drawn['id']}").data
"""
HELP = [f"vecart {name} {example}" for name, style in RECORDS.items() for example in style.examples]


@pytest.fixture(scope="module")
def small_samples(tmp_path_factory):
    folder = shutil.copytree(SAMPLES, tmp_path_factory.mktemp("docs") / "samples")
    for path in folder.glob("*.png"):
        Image.open(path).reduce(4).save(path)
    return folder


@pytest.fixture
def clone(cat, monkeypatch, small_samples):
    """A folder with the pictures that the manual and the help name."""
    shutil.copytree(small_samples, "samples")
    for name in ("cat.jpg", "face.jpg", "logo.png", "logo.jpg"):
        shutil.copy(cat, name)
    monkeypatch.setenv("INKSCAPE_PROFILE_DIR", str(cat.with_name("inkscape")))
    cat.unlink()
    return set(Path().iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        pytest.param(x, marks=[needs_vpype] * x.startswith("vpype"))
        for x in dict.fromkeys(COMMANDS + HELP)
    ],
)
def test_a_documented_command_makes_a_file(command, clone, monkeypatch, request):
    if re.search(r"vecart subject|--(crop|mask) (subject|face)|--buildable|--sheets", command):
        request.getfixturevalue("model")
    # These show that a command works, and not how well, so a draft's rounds and samples do.
    monkeypatch.setattr(Effort, "share_of", lambda _, count: max(1, count // Effort.DRAFT.value))
    program, _, words = command.partition(" ")
    if program == "vpype":
        vpype_cli.execute(words)
    else:
        assert main(shlex.split(words)) == 0
    assert set(Path().iterdir()) > clone


@pytest.mark.parametrize("code", PROGRAMS, ids=lambda code: code.partition("\n")[0])
def test_documented_code_makes_a_file(code, clone):
    exec(code, {})
    assert set(Path().iterdir()) > clone


def test_a_style_is_added_in_two_files_as_documented(cat):
    shutil.copytree(ROOT / "vecart", "vecart", ignore=shutil.ignore_patterns("__pycache__"))
    assert len(ADDITIONS) == 2
    for code in ADDITIONS:
        with open(code.split()[1], "x", encoding="utf-8") as file:
            file.write(code)
    run_cli("bars", cat, "-o", "bars.svg", "--invert", "--bleed", "2mm", check=True)
    assert 'width="204mm"' in Path("bars.svg").read_text()
    run_cli("bars", cat, "-o", "bars.gcode", "--for", "plotter", "--width", "30mm", check=True)
    assert "G1" in Path("bars.gcode").read_text()
    assert b"vecart bars cat.jpg -o cat.svg --invert" in run_cli("bars", "--help").stdout
    run_cli("inkscape", "install", "--dir", "extensions", check=True)
    assert 'name="switch-invert"' in Path("extensions/vecart_bars.inx").read_text()
    subprocess.run([sys.executable, "-c", IN_PYTHON_AND_THE_PREVIEW], check=True)


def test_documented_settings_are_read(cat):
    (settings,) = fenced("toml")
    Path("job.toml").write_text(settings)
    assert main("halftone cat.png -o cat.svg --settings job.toml --cells 9".split()) == 0
    assert 'width="420mm"' in Path("cat.svg").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")([^)":#]*)#?([^)":]*)[)"]', page.read_text("utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    ("script", "page"), [("update_options.py", "options.md"), ("make_gallery.py", "gallery.md")]
)
def test_made_pages_are_current(script, page):
    made = runpy.run_path(str(ROOT / "docs" / script))["current_page"]()
    assert made == (ROOT / "docs" / page).read_text("utf-8"), f"Run docs/{script}."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_row_of_a_table_has_as_many_cells_as_its_head(page):
    for table in re.findall(r"(?m)(?:^\|.*\n)+", page.read_text("utf-8")):
        assert len({len(re.findall(r"(?<!\\)\|", row)) for row in table.splitlines()}) == 1, table
