"""The preview's routes."""

import secrets
from pathlib import PurePath
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote

from flask import Flask, Response, abort, request

from vecart.base.text import printable
from vecart.errors import OptionError
from vecart.options.formats import FORMATS
from vecart.options.style import Style
from vecart.options.value_types import NO_MODEL, Value
from vecart.output.export import encode_document
from vecart.picture.framing import Framing, frame_picture
from vecart.preview import form, overlays
from vecart.preview.attachments import Attached, attach_file, resolve_tokens
from vecart.preview.form_state import describe_state
from vecart.preview.guard import guard
from vecart.preview.keeping import is_work
from vecart.preview.marks import apply_marks
from vecart.preview.results import Result
from vecart.preview.rough import draw_rough
from vecart.preview.stored_settings import Stored, is_machine_profile, receive_settings
from vecart.preview.studio import Order, Studio, Tab
from vecart.preview.uploads import SAMPLE, Upload
from vecart.records import RECORDS

# Chosen: more than a camera's file; than any form's values and strokes; and than their history.
MOST_UPLOAD_BYTES = 100_000_000
_MOST_JSON_BYTES, _MOST_WORK_BYTES = 1_000_000, 5_000_000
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


class _Reader(NamedTuple):
    """Reads the page's values. `files` are those of `--settings`: it may name no other path."""

    studio: Studio
    files: form.Files

    def values(self, style: object, typed: object) -> tuple[dict[str, Value], Attached]:
        attached = resolve_tokens(self.studio.keep, typed)
        return form.values_of(style, attached.options, {**self.files, **attached.paths}), attached

    def framing(self, typed: Any) -> Framing:
        if not isinstance(typed, dict):
            abort(400, "Send a framing as an object.")
        chosen = {name: typed.get(name) for name in Framing._fields}
        chosen["mirror"] = chosen["mirror"] in (True, "true")
        return Framing.of(self.values(next(iter(RECORDS)), chosen)[0])

    def picture(self, key: object) -> Upload:
        return _found(self.studio.find_upload(str(key)))


def create_app(
    first: Upload | None = None, stored: Stored | None = None, studio: Studio | None = None
) -> Flask:
    app, studio = Flask(__name__), studio or Studio()
    app.config.update(MAX_CONTENT_LENGTH=MOST_UPLOAD_BYTES)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app)
    app.after_request(_set_static_type)
    reader = _Reader(studio, stored.files if stored else {})
    _add_opening_routes(app, studio, first, stored)
    _add_work_routes(app, studio)
    _add_picture_routes(app, studio, reader)
    _add_job_routes(app, studio, reader)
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
        held = {"work": secrets.token_hex(16), "pictures": studio.list_pictures()}
        return {"tab": studio.tabs.add(Tab()), **opening, **described, **held}

    @app.post("/settings")
    def settings() -> _Json:
        """A palette or a machine's profile is `attached`: it changes only its own option."""
        name, content = _file_name() or "settings", request.get_data()
        if name.lower().endswith((".gpl", ".csv")):
            return {"attached": {"palette": attach_file(studio.keep, "palette", name, content)}}
        if is_machine_profile(content):
            return {"attached": {"machine": attach_file(studio.keep, "machine", name, content)}}
        return receive_settings(name, content, request.args.get("style"))._asdict()


def _add_work_routes(app: Flask, studio: Studio) -> None:
    @app.get("/works")
    def works() -> _Json:
        return {"works": studio.keep.list_works()}

    @app.post("/works/<string(length=32):key>")
    def keep_work(key: str) -> _Json:
        request.max_content_length = _MOST_WORK_BYTES
        work = request.get_json()
        if not (is_work(work) and key.isalnum() and key.isascii()):
            abort(400, "Send an object with states, and the index of one.")
        studio.keep_work(key, work, request.args.get("replaces"))
        return {}

    @app.delete("/works")
    def forget() -> _Json:
        studio.keep.forget()
        return {}


def _add_picture_routes(app: Flask, studio: Studio, reader: _Reader) -> None:
    def framing() -> Framing:
        return reader.framing(request.args.to_dict())

    @app.post("/pictures")
    def upload() -> _Json:
        return _shelved(studio, Upload.of(_file_name() or "picture", request.get_data()))

    @app.get("/pictures/<key>")
    def original(key: str) -> Response:
        return Response(reader.picture(key).as_png(framing()), mimetype="image/png")

    @app.get("/pictures/<key>/thumbnails/<style>")
    def thumbnail(key: str, style: str) -> Response:
        form.options_for(style, {})
        content = studio.thumbnail(reader.picture(key), style, framing())
        return Response(content, mimetype="image/webp")

    @app.get("/pictures/<key>/rough/<style>")
    def rough(key: str, style: str) -> Response:
        quick = framing()._replace(model=NO_MODEL)
        picture = frame_picture(reader.picture(key).for_draft(quick), quick)
        look = RECORDS[style].rough_look if style in RECORDS else Style.rough_look
        return Response(draw_rough(look, picture), mimetype="image/png")


def _add_job_routes(app: Flask, studio: Studio, reader: _Reader) -> None:
    def read_job(key: str) -> tuple[Tab, Upload, _Json]:
        request.max_content_length = _MOST_JSON_BYTES
        tab, asked = _found(studio.tabs.get(key)), request.get_json()
        if not isinstance(asked, dict) or not isinstance(asked.get("turn"), int):
            abort(400, "Send an object with a turn, a picture, a style and options.")
        tab.newest = max(tab.newest, asked["turn"])
        return tab, reader.picture(asked.get("picture")), asked

    @app.get("/tabs/<key>")
    def progress(key: str) -> _Json:
        tab = _found(studio.tabs.get(key))
        return {"stage": studio.stage_of(tab), "done": tab.done}

    @app.post("/tabs/<key>/form")
    def form_state(key: str) -> _Json:
        _, picture, asked = read_job(key)
        style, attached = asked.get("style"), resolve_tokens(studio.keep, asked.get("options"))
        options = form.options_for(style, attached.options, {**reader.files, **attached.paths})
        state = describe_state(RECORDS[str(style)], options, attached.options, picture.small)
        for part in ("options", "used"):
            state[part] |= {name: x for name, x in attached.tokens.items() if name in state[part]}
        marks, state["notes"] = asked.get("marks"), []
        if isinstance(marks, dict) and not state["unreadable"]:
            name = f"{PurePath(picture.name).stem}-mask.png"
            state["options"], state["notes"] = apply_marks(
                state["options"],
                marks,
                picture,
                reader.framing,
                lambda content: attach_file(studio.keep, "mask", name, content),
            )
        return state

    @app.post("/tabs/<key>/drawings")
    def draw(key: str) -> _Json:
        tab, picture, asked = read_job(key)
        values, attached = reader.values(asked.get("style"), asked.get("options"))
        order = Order(picture, asked["style"], values, bool(asked.get("draft")), attached.names)
        try:
            name, result = studio.draw(tab, asked["turn"], order)
        except OptionError as error:
            words = str(error)
            for option, path in attached.paths.items():
                words = words.replace(path, attached.names[option])
            raise OptionError(words) from None
        return {"id": name, **result.summary()}


def _add_drawing_routes(app: Flask, studio: Studio) -> None:
    file_route = f"/drawings/<key>/<any({', '.join(FORMATS)}, toml, mask):format>"

    def result(key: str) -> Result:
        return studio.result(_found(studio.orders.get(key)))

    @app.get("/drawings/<key>")
    def view(key: str) -> Response:
        content, format = result(key).view(request.args.get("part"))
        return Response(content, mimetype="image/png" if format == "png" else "image/svg+xml")

    @app.get(file_route)
    def download(key: str, format: str) -> Response:
        name, content = studio.file(_found(studio.orders.get(key)), format)
        headers = {"X-File-Name": quote(name)}
        return Response(content, mimetype="application/octet-stream", headers=headers)

    @app.get(f"{file_route}/size")
    def size(key: str, format: str) -> _Json:
        name, content = studio.file(_found(studio.orders.get(key)), format)
        return {"name": name, "bytes": len(content)}

    @app.get("/drawings/<key>/clipboard")
    def clipboard(key: str) -> Response:
        return Response(encode_document(result(key).document, "svg"), mimetype="text/plain")

    @app.get("/drawings/<key>/nodes")
    def nodes(key: str) -> Response:
        return Response(overlays.draw_nodes(result(key).document), mimetype="image/svg+xml")

    @app.get("/drawings/<key>/differences")
    def differences(key: str) -> Response:
        order, made = _found(studio.orders.get(key)), result(key)
        picture = frame_picture(order.upload.shown, Framing.of(order.values))
        content = overlays.draw_differences(made.document, made.frame, picture)
        return Response(content, mimetype="image/png")

    @app.get("/drawings/<key>/moves")
    def moves(key: str) -> Response:
        document = result(key).part(request.args.get("part"))
        if not document.toolpaths:
            abort(404, "This drawing is for no machine.")
        return Response(overlays.list_moves(document), mimetype="application/octet-stream")


def _shelved(studio: Studio, upload: Upload) -> _Json:
    studio.uploads.put(upload.key, upload)
    return {"id": upload.key, "name": upload.name}


def _file_name() -> str:
    return printable(request.args.get("name", "").replace("\\", "/").rpartition("/")[2])


def _found(thing: _Thing | None) -> _Thing:
    return thing or abort(404, "The preview no longer holds this. Reload the page.")
