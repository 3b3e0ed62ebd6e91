"""Which jobs use the model, where it comes from, and what is said when it cannot be had."""

import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vecart
from tests.support import run_cli
from vecart.cli import main
from vecart.options.model import REVISION, WEIGHTS_SHA256
from vecart.options.settings_file import resolve_options
from vecart.options.value_types import MODEL
from vecart.records import RECORDS


def model_of(stored=None, **given):
    if stored:
        Path("job.toml").write_text(stored)
    values = resolve_options(RECORDS["mosaic"], stored and "job.toml", given)
    return values.get("model")


@pytest.mark.parametrize("is_there", [False, True])
def test_which_jobs_use_it(is_there, cat, monkeypatch):
    monkeypatch.setattr("vecart.options.model.find_downloaded_weights", lambda: is_there)
    assert model_of() is None
    assert model_of(auto=True) == (MODEL if is_there else "none")
    assert model_of(auto=True, model="none") == "none"
    assert model_of(mask="background") == model_of(crop="Face,4:5") == MODEL
    # Settings of earlier releases name no model, and give what they gave.
    assert model_of("auto = true") == "none"
    assert model_of(f'auto = true\nmodel = "{MODEL}"') == MODEL
    assert model_of('auto = true\nmodel = "none"', mask="subject") == MODEL
    with pytest.raises(vecart.OptionError, match="crop face needs the model"):
        model_of(crop="face", model="none")


def test_a_folder_in_settings_is_beside_them(cat):
    os.mkdir("jobs")
    Path("jobs/a.toml").write_text('model = "weights"')
    values = resolve_options(RECORDS["mosaic"], "jobs/a.toml", {})
    assert values["model"] == os.path.abspath("jobs/weights")


@pytest.mark.parametrize("name", ["subject", "background"])
def test_a_file_with_such_a_name_is_still_a_mask(name, cat):
    Image.fromarray(np.uint8([[255, 0]]).repeat(20, 1)).save(name, "PNG")
    drawing = vecart.mosaic(cat, cells=9, mask=name)
    assert drawing.settings["mask"] == os.path.abspath(name)
    assert "model" not in drawing.settings


def test_auto_without_it_mentions_it_once_and_records_that(cat, capsys):
    Image.open(cat).save("dog.png")
    assert (
        main("mosaic cat.png dog.png --auto --cells 9 --json --save-settings a.toml".split()) == 0
    )
    printed = capsys.readouterr()
    assert printed.err.count(f"--model {MODEL}") == 1
    assert [json.loads(line)["model"] for line in printed.out.splitlines()] == ["none"] * 2
    assert 'model = "none"' in Path("a.toml").read_text()
    assert main("mosaic cat.png --auto --cells 9 --model none".split()) == 0
    assert MODEL not in capsys.readouterr().err


def test_a_model_that_nothing_uses_is_not_fetched(cat):
    with pytest.warns(vecart.VecartWarning, match="model has no effect"):
        vecart.mosaic(cat, cells=9, model=MODEL)


def test_other_weights_are_refused(cat):
    with pytest.raises(vecart.OptionError, match="the only model"):
        vecart.mosaic(cat, mask="subject", model="google/vit-base-patch16-224")
    Path("model.safetensors").write_bytes(b"something else")
    with pytest.raises(vecart.VecartError, match="SHA-256"):
        vecart.mosaic(cat, mask="subject", model=".")


@pytest.mark.slow
def test_with_no_network_the_job_says_what_to_do(cat):
    run = run_cli("subject", cat, "-o", "mask.png", env={"HF_HUB_OFFLINE": "1"}, text=True)
    assert run.returncode == 1
    assert "give --model the folder" in run.stderr
    assert os.listdir() == ["cat.png"]


@pytest.mark.slow
def test_it_is_downloaded_once_and_nothing_is_sent(model, cat):
    content, requests = (model / "model.safetensors").read_bytes(), []

    class Hub(BaseHTTPRequestHandler):
        def do_HEAD(self):
            requests.append((self.command, self.path))
            self.send_response(200)
            self.send_header("X-Repo-Commit", REVISION)
            self.send_header("ETag", WEIGHTS_SHA256)
            self.send_header("Content-Length", len(content))
            self.end_headers()

        def do_GET(self):
            self.do_HEAD()
            self.wfile.write(content if self.path.endswith(".safetensors") else b"")

        def do_POST(self):
            self.do_HEAD()

    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        env = {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "HF_HUB_CACHE": "hub"}
        first = run_cli("subject", cat, env=env, text=True, check=True)
        count = len(requests)
        second = run_cli("mosaic", cat, "--auto", "--cells", 9, "--json", env=env, check=True)
        hub.shutdown()
    assert "88 MB" in first.stderr
    assert "Downloaded 50%" in first.stderr
    assert {command for command, _ in requests} == {"HEAD", "GET"}
    assert (len(requests), json.loads(second.stdout)["model"]) == (count, MODEL)
