"""The preview's routes."""

import secrets
from typing import Any, TypeVar
from urllib.parse import quote

from flask import Flask, Response, abort, request

from vecart.api import STYLES
from vecart.base.text import printable
from vecart.options.formats import FORMATS
from vecart.output.export import encode_document
from vecart.picture.framing import Framing
from vecart.preview import form
from vecart.preview.form_state import describe_state
from vecart.preview.guard import guard
from vecart.preview.shelf import Shelf
from vecart.preview.stored_settings import Stored, receive_settings
from vecart.preview.studio import Order, Studio, Tab
from vecart.preview.uploads import SAMPLE, Upload

# Chosen: more than a camera's file, and than any form's values.
MOST_UPLOAD_BYTES = 100_000_000
_MOST_JSON_BYTES = 100_000
# Flask would ask the system. Windows may call a script plain text, which a browser will not run.
_STATIC_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "jpg": "image/jpeg",
    "webp": "image/webp",
}
_Thing = TypeVar("_Thing")
_Json = dict[str, Any]


def create_app(
    first: Upload | None = None, stored: Stored | None = None, studio: Studio | None = None
) -> Flask:
    app, studio = Flask(__name__), studio or Studio()
    app.config.update(MAX_CONTENT_LENGTH=MOST_UPLOAD_BYTES)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app)
    app.after_request(_set_static_type)
    files = stored.files if stored else {}
    _add_opening_routes(app, studio, first, stored)
    _add_picture_routes(app, studio, files)
    _add_job_routes(app, studio, files)
    _add_drawing_routes(app, studio)
    return app


def _set_static_type(response: Response) -> Response:
    if request.endpoint in ("static", "page") and response.status_code == 200:
        name = (request.view_args or {}).get("filename", "index.html")
        response.mimetype = _STATIC_TYPES.get(name.rpartition(".")[2], "text/plain")
    return response


def _add_opening_routes(
    app: Flask, studio: Studio, first: Upload | None, stored: Stored | None
) -> None:
    opening = {
        # Tells a reloaded page whether the pictures that it remembers are still here.
        "run": secrets.token_urlsafe(12),
        "picture": first and _shelved(studio, first),
        "sample": _shelved(studio, studio.sample),
        "sample_images": [path.stem for path in SAMPLE.parent.glob("*.webp")],
        "settings": stored and stored._asdict(),
        "most_bytes": MOST_UPLOAD_BYTES,
    }

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.post("/tabs")
    def open_tab() -> _Json:
        described = form.describe_form(stored.files if stored else {})
        return {"tab": studio.tabs.add(Tab()), **opening, **described}

    @app.post("/settings")
    def settings() -> _Json:
        name, style = _file_name() or "settings", request.args.get("style")
        return receive_settings(name, request.get_data(), style)._asdict()


def _add_picture_routes(app: Flask, studio: Studio, files: form.Files) -> None:
    def framing() -> Framing:
        typed = {name: request.args.get(name) for name in Framing._fields}
        mirror = {"mirror": typed["mirror"] == "true"}
        return Framing.of(form.values_of(next(iter(STYLES)), typed | mirror, files))

    @app.post("/pictures")
    def upload() -> _Json:
        return _shelved(studio, Upload.of(_file_name() or "picture", request.get_data()))

    @app.get("/pictures/<key>")
    def original(key: str) -> Response:
        return Response(_found(studio.uploads, key).as_png(framing()), mimetype="image/png")

    @app.get("/pictures/<key>/thumbnails/<style>")
    def thumbnail(key: str, style: str) -> Response:
        form.options_for(style, {})
        content = studio.thumbnail(_found(studio.uploads, key), style, framing())
        return Response(content, mimetype="image/webp")


def _add_job_routes(app: Flask, studio: Studio, files: form.Files) -> None:
    def read_job(key: str) -> tuple[Tab, Upload, _Json]:
        request.max_content_length = _MOST_JSON_BYTES
        tab, asked = _found(studio.tabs, key), request.get_json()
        if not isinstance(asked, dict) or not isinstance(asked.get("turn"), int):
            abort(400, "Send an object with a turn, a picture, a style and options.")
        tab.newest = max(tab.newest, asked["turn"])
        return tab, _found(studio.uploads, str(asked.get("picture"))), asked

    @app.get("/tabs/<key>")
    def progress(key: str) -> _Json:
        tab = _found(studio.tabs, key)
        return {"stage": studio.stage_of(tab), "done": tab.done}

    @app.post("/tabs/<key>/form")
    def form_state(key: str) -> _Json:
        _, picture, asked = read_job(key)
        options = form.options_for(asked.get("style"), asked.get("options"), files)
        return describe_state(asked["style"], options, asked["options"], picture.small)

    @app.post("/tabs/<key>/drawings")
    def draw(key: str) -> _Json:
        tab, picture, asked = read_job(key)
        values = form.values_of(asked.get("style"), asked.get("options"), files)
        order = Order(picture, asked["style"], values, bool(asked.get("draft")))
        name, result = studio.draw(tab, asked["turn"], order)
        return {"id": name, **result.summary()}


def _add_drawing_routes(app: Flask, studio: Studio) -> None:
    file_route = f"/drawings/<key>/<any({', '.join(FORMATS)}, toml):format>"

    @app.get("/drawings/<key>")
    def view(key: str) -> Response:
        content, format = studio.result(_found(studio.orders, key)).view()
        return Response(content, mimetype="image/png" if format == "png" else "image/svg+xml")

    @app.get(file_route)
    def download(key: str, format: str) -> Response:
        name, content = studio.file(_found(studio.orders, key), format)
        headers = {"X-File-Name": quote(name)}
        return Response(content, mimetype="application/octet-stream", headers=headers)

    @app.get(f"{file_route}/size")
    def size(key: str, format: str) -> _Json:
        name, content = studio.file(_found(studio.orders, key), format)
        return {"name": name, "bytes": len(content)}

    @app.get("/drawings/<key>/clipboard")
    def clipboard(key: str) -> Response:
        document = studio.result(_found(studio.orders, key)).document
        return Response(encode_document(document, "svg"), mimetype="text/plain")


def _shelved(studio: Studio, upload: Upload) -> _Json:
    return {"id": studio.uploads.add(upload), "name": upload.name}


def _file_name() -> str:
    return printable(request.args.get("name", "").replace("\\", "/").rpartition("/")[2])


def _found(shelf: Shelf[_Thing], key: str) -> _Thing:
    return shelf.get(key) or abort(404, "The preview no longer holds this. Reload the page.")
