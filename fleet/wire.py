"""Evens out what senders and web servers do differently, before Django sees a request."""

from collections.abc import Iterable
from io import BytesIO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings


def evened_out(application: WSGIApplication) -> WSGIApplication:
    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["PATH_INFO"].startswith("/api/"):
            # Most clients follow a redirect with a GET, and would take its 200 for "stored".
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


def _gather_chunks(environ: WSGIEnvironment) -> None:
    """Django takes a body without a stated length for an empty one. A byte past the limit gets its 413."""
    if environ.get("HTTP_TRANSFER_ENCODING") and not environ.get("CONTENT_LENGTH"):
        body = environ["wsgi.input"].read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
        environ.update({"wsgi.input": BytesIO(body), "CONTENT_LENGTH": str(len(body))})
