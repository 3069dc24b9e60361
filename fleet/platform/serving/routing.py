"""The lanes of one web process, and which request takes which."""

import json
import logging
import re
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http import HTTPStatus
from urllib.parse import parse_qs
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.handlers.wsgi import WSGIRequest
from django.db import Error as DatabaseFault
from django.db import close_old_connections
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from fleet.platform.language.choosing import known_language
from fleet.platform.serving.callers import caller_of, is_known
from fleet.platform.serving.lane import Bound, Lane, Refused
from fleet.platform.serving.processes import answer_in_process
from fleet.platform.serving.server import THREADS

logger = logging.getLogger(__name__)

RETRY_AFTER_S = 5
LARGEST_MESSAGE_BYTES = 2**16  # telemetry beyond this is a batch, which must not hold up the trackers

# The lanes that can be slow together admit fewer requests than the server has threads.
CALCULATIONS = Lane(running=Bound(2, 1), admitted=Bound(24, 8))
DOWNLOADS = Lane(running=Bound(2, 1), admitted=Bound(16, 8))  # as slow as the client that fetches them
WRITES = Lane(running=Bound(4, 2), admitted=Bound(64, 64))
TELEMETRY = Lane(running=Bound(3, 3), admitted=Bound(128, 128))
SINGLE_SIGN_ON = Lane(running=Bound(2, 2), admitted=Bound(7, 7))  # as slow as the company's provider
READS = Lane(running=Bound(4, 2), admitted=Bound(THREADS, THREADS))
HEALTH = Lane(running=Bound(1, 1), admitted=Bound(THREADS, THREADS))
_IN_THREADS = (WRITES, TELEMETRY, SINGLE_SIGN_ON, READS, HEALTH)
_STRANGERS = ""  # all who are not known count as one caller
_OPEN_TO_STRANGERS = "/api/v1/schema/"  # of the heavy addresses


def in_lanes(application: WSGIApplication) -> WSGIApplication:
    # Only these threads have database connections. Each starts when it is first needed.
    threads = ThreadPoolExecutor(sum(lane.running.in_all for lane in _IN_THREADS), "request")

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        lane, caller = lane_of(environ), caller_of(environ)
        try:
            if lane not in _IN_THREADS:
                with READS.turn(caller):
                    caller = caller if caller and threads.submit(_check, environ).result() else _STRANGERS
                if caller or environ["PATH_INFO"] == _OPEN_TO_STRANGERS:
                    return _Begun(_answer_heavy(lane, caller, environ, start_response))
                lane = READS if _reads(environ) else WRITES  # to be turned away, which is light work
            with lane.turn(caller):
                return threads.submit(application, environ, start_response).result()
        except Refused as refusal:
            with translation.override(known_language(WSGIRequest(dict(environ)))):
                return _refuse(refusal.status, environ, start_response)

    return answer


def lane_of(environ: WSGIEnvironment) -> Lane:
    path, length, reads = environ["PATH_INFO"], _length(environ), _reads(environ)
    if path == "/healthz":
        return HEALTH
    if path.startswith("/sso/"):
        return SINGLE_SIGN_ON
    if path.startswith("/api/v1/telemetry/") and not reads:
        return TELEMETRY if length <= LARGEST_MESSAGE_BYTES else WRITES
    if length <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:  # a longer body is not to be held in memory
        if re.match(settings.FLEET_DOWNLOAD_PATHS, path):
            return DOWNLOADS
        if re.match(settings.FLEET_HEAVY_PATHS, path) or "export" in parse_qs(environ.get("QUERY_STRING")):
            return CALCULATIONS
    return READS if reads else WRITES


def _reads(environ: WSGIEnvironment) -> bool:
    return environ["REQUEST_METHOD"] in ("GET", "HEAD", "OPTIONS")


def _length(environ: WSGIEnvironment) -> int:
    return int(environ.get("CONTENT_LENGTH") or 0)  # both servers refuse what is no number


def _check(environ: WSGIEnvironment) -> bool:
    """Treats the thread's connection as Django does around a request."""
    close_old_connections()
    try:
        return is_known(environ)
    except DatabaseFault:  # the application meets it too, and says what is wrong
        return False
    finally:
        close_old_connections()


def _answer_heavy(
    lane: Lane, caller: str, environ: WSGIEnvironment, start_response: StartResponse
) -> Generator[bytes, None, None]:
    body = environ["wsgi.input"].read(_length(environ))  # first, so that a slow sender holds no turn
    with lane.turn(caller), closing(answer_in_process(environ, body, start_response)) as chunks:
        try:
            yield next(chunks)
        except (EOFError, OSError) as error:
            logger.error("The process that answered %r has died: %r", environ["PATH_INFO"], error)
            raise Refused(HTTPStatus.SERVICE_UNAVAILABLE) from error
        if lane is DOWNLOADS:
            yield from chunks
        rest = b"".join(chunks)  # any other reply is whole already, and a slow reader must hold no turn
    yield rest


class _Begun:
    """A reply whose headers are known. It keeps its turn until it is sent or closed."""

    def __init__(self, chunks: Generator[bytes, None, None]) -> None:
        next(chunks)
        self._chunks, self.close = chunks, chunks.close

    def __iter__(self) -> Iterator[bytes]:
        return self._chunks


def _refuse(status: HTTPStatus, environ: WSGIEnvironment, start_response: StartResponse) -> list[bytes]:
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        detail = _("Several of your calculations or downloads are still running. Wait for them to finish.")
    else:
        detail = _("The server has too much work at the moment. Send the request again.")
    headers = {"Retry-After": str(RETRY_AFTER_S), "Cache-Control": "no-store"}
    if environ["PATH_INFO"].startswith("/api/"):
        headers["Content-Type"], text = "application/json", json.dumps({"detail": detail, "errors": {}})
    else:
        headers["Content-Type"] = "text/html; charset=utf-8"
        text = render_to_string("busy.html", {"detail": detail})
        if environ["REQUEST_METHOD"] == "GET":
            headers["Refresh"] = str(RETRY_AFTER_S)
    body = text.encode()
    start_response(f"{status.value} {status.phrase}", [*headers.items(), ("Content-Length", str(len(body)))])
    return [body]
