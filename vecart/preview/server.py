"""Serve the preview on the loopback address."""

import logging
import os
import socket
import threading

from werkzeug.serving import BaseWSGIServer, make_server

from vecart.errors import VecartError
from vecart.preview.app import create_app
from vecart.preview.keeping import Keep
from vecart.preview.stored_settings import open_settings
from vecart.preview.studio import Studio
from vecart.preview.uploads import Upload

_LOOPBACK = "127.0.0.1"
# Chosen: below the ports that systems hand out, and clear of those that common servers take.
_USUAL_PORTS = range(28734, 28744)


def start_listening(
    picture: str | None, port: int | None, settings: str | None = None, warm_up: bool = False,
    keep: Keep | None = None,
) -> BaseWSGIServer:  # fmt: skip
    """Port 0 takes any that is free. None takes the usual one, or the next, so that a page which
    is still open finds the server again."""
    studio, first = Studio(keep), Upload.of_file(picture) if picture else None
    app = create_app(first, None if settings is None else open_settings(settings), studio)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    door = _listen([*_USUAL_PORTS, 0] if port is None else [port])
    if warm_up:
        threading.Thread(target=studio.warm_up, args=[first or studio.sample], daemon=True).start()
    with door:
        return make_server(_LOOPBACK, door.getsockname()[1], app, threaded=True, fd=door.fileno())


def _listen(ports: list[int]) -> socket.socket:
    """On the first that is free. werkzeug would print its own message for a busy one, and exit."""
    for port in ports:
        try:
            return socket.create_server((_LOOPBACK, port))
        except OSError as error:
            cause = os.strerror(error.errno or 0)
    raise VecartError(f"Cannot listen on port {port}: {cause}. Use another.")
