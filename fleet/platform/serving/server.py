"""How both web servers treat a connection, so that no sender is reset instead of answered."""

import json
import socket
import time
from contextlib import suppress
from copy import copy
from typing import Any

from django.conf import settings
from waitress import create_server, wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer
from waitress.utilities import RequestEntityTooLarge

THREADS = 256  # they only wait for `fleet.platform.serving.routing`
# Longer than senders and proxies keep an idle connection. If we closed it first, a request sent at that
# moment would be reset, and Traccar never repeats an event.
KEEP_ALIVE_S = 120
LINGER_S = 10


def listen(application: Any, host: str, port: int) -> Any:
    sockets: dict[int, Any] = {}
    server = create_server(
        application,
        map=sockets,
        host=host,
        port=port,
        threads=THREADS,
        connection_limit=THREADS,
        recv_bytes=2**18,  # each read is a turn of the loop over all connections
        outbuf_overflow=2**30,  # a reply stays in memory, since the disk may be full
        channel_timeout=KEEP_ALIVE_S,
        clear_untrusted_proxy_headers=not settings.FLEET_BEHIND_PROXY,
    )
    for listener in sockets.values():  # a name may have several addresses
        if isinstance(listener, BaseWSGIServer):
            listener.channel_class = _Channel
    return server


def post_request(worker: Any, request: Any, environ: dict[str, Any], response: Any) -> None:
    """Gunicorn's hook of this name, for what `_Drain` does in waitress."""
    if response and str(response.status).startswith("413"):
        deadline = time.monotonic() + LINGER_S
        with suppress(OSError):
            environ["gunicorn.socket"].settimeout(LINGER_S)
            while time.monotonic() < deadline and request.body.read(2**16):
                pass


# Waitress has no setting or hook for the rest of this module. Its `max_request_body_size` is one limit for
# uploads and the API alike, its 413 is plain text where the API promises JSON, and it closes at once, which
# resets a sender that is still writing. WSGI middleware is too late: it runs once the whole body is stored.
class _TooLarge(RequestEntityTooLarge):
    def to_response(self, ident: Any = None) -> tuple[str, list[tuple[str, str]], bytes]:
        body = json.dumps({"detail": self.body, "errors": {}}).encode()
        return f"{self.code} {self.reason}", [("Content-Type", "application/json")], body


class _Parser(HTTPRequestParser):
    adj: Any
    error: Any

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.path.startswith("/api/"):  # pages take uploads, which have a limit of their own
            self.adj = copy(self.adj)
            self.adj.max_request_body_size = settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if isinstance(self.error, RequestEntityTooLarge):
            self.error = _TooLarge(f"The body is larger than {self.adj.max_request_body_size // 2**20} MiB.")
            self.expect_continue = False
            return len(data)  # the rest is body, not a next request
        return consumed


class _Channel(HTTPChannel):
    parser_class = _Parser
    refused = False

    def service(self) -> None:
        self.refused = isinstance(self.requests[0].error, _TooLarge)
        super().service()

    def handle_close(self) -> None:
        if self.refused and self.socket:
            self.refused = False
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                _Drain(self.socket.dup(), self._map)
        super().handle_close()


class _Drain(wasyncore.dispatcher):
    """Discards what a refused client still sends. Closing at once would reset it before it reads the 413."""

    def __init__(self, connection: socket.socket, sockets: dict[int, Any]) -> None:
        super().__init__(connection, sockets)
        self.deadline = time.monotonic() + LINGER_S

    def readable(self) -> bool:
        if time.monotonic() > self.deadline:
            self.close()
        return self.socket is not None

    def writable(self) -> bool:
        return False

    def handle_read(self) -> None:
        self.recv(2**20)

    def handle_close(self) -> None:
        self.close()
