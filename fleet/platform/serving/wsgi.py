"""Normalizes what senders and web servers do differently, before Django sees a request."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings


def normalize_request(application: WSGIApplication) -> WSGIApplication:
    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["PATH_INFO"].startswith("/api/"):
            # Most clients follow a 301 with a GET, and would take its 200 for "stored".
            start_response = _keeping_the_method(start_response)
            environ["PATH_INFO"] = environ["PATH_INFO"].removesuffix("/") + "/"
            _gather_chunks(environ)
        body = application(environ, start_response)
        if environ["REQUEST_METHOD"] != "HEAD":
            return body
        # Waitress would send the body, and the client take it for the start of the next reply.
        if close := getattr(body, "close", None):
            close()
        return []

    return answer


def _keeping_the_method(start_response: StartResponse) -> StartResponse:
    """For the redirect from http to https."""

    def start(status: str, *rest: Any) -> Any:
        return start_response("308 Permanent Redirect" if status.startswith("301") else status, *rest)

    return start


def _gather_chunks(environ: WSGIEnvironment) -> None:
    """Django takes a body without a stated length for an empty one. A byte past the limit gets its 413."""
    if environ.get("HTTP_TRANSFER_ENCODING") and not environ.get("CONTENT_LENGTH"):
        body = environ["wsgi.input"].read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        environ.update({"wsgi.input": BytesIO(body), "CONTENT_LENGTH": str(len(body))})
