"""Answers a request in another process, since a calculation in a thread would slow every other thread."""

import gc
import json
import multiprocessing
import os
import signal
import sys
from collections.abc import Generator
from contextlib import closing, suppress
from io import BytesIO
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

# A new process imports this module before Django is set up, so those with models are imported late.

NICENESS = 5  # gives way to the web server, yet is not starved by the workers


class _Process:
    """It lives as long as the web server's process, and keeps the results that it has read."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking is not safe among threads
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, settings.ALLOWED_HOSTS), daemon=True)
        with theirs:
            self.process.start()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


_idle: list[_Process] = []


def answer_in_process(
    environ: WSGIEnvironment, body: bytes, start_response: StartResponse
) -> Generator[bytes, None, None]:
    """The first chunk is empty, and follows the headers. Raises EOFError or OSError if the process dies."""
    from fleet.platform.background.waking import wake_now

    worker = _take()
    try:
        texts = {name: value for name, value in environ.items() if isinstance(value, str)}
        worker.pipe.send_bytes(json.dumps(texts).encode())
        worker.pipe.send_bytes(body)
        status, headers, woken = json.loads(worker.pipe.recv_bytes())
        for task in woken:
            wake_now(task)
        start_response(status, [(name, value) for name, value in headers])
        yield b""
        if environ["REQUEST_METHOD"] != "HEAD":
            yield from iter(worker.pipe.recv_bytes, b"")
    except BaseException:  # also a download that was broken off
        worker.stop()
        raise
    _idle.append(worker)


def _take() -> _Process:
    with suppress(IndexError):
        while not (worker := _idle.pop()).process.is_alive():
            worker.stop()
        return worker
    return _Process()


def _serve(pipe: Any, allowed_hosts: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which then ends us
    application = get_wsgi_application()
    settings.ALLOWED_HOSTS = allowed_hosts  # `serve --host` adds one
    from fleet.platform.background.processes import die_with_parent
    from fleet.platform.background.waking import take_woken

    def start_response(status: str, headers: Any, *_error: Any) -> Any:
        pipe.send_bytes(json.dumps([status, headers, take_woken()]).encode())

    die_with_parent()
    get_resolver().check()
    gc.freeze()
    if sys.platform != "win32":
        os.nice(NICENESS)
    with suppress(EOFError, ConnectionError):
        while True:
            environ = json.loads(pipe.recv_bytes())
            environ["wsgi.input"] = BytesIO(pipe.recv_bytes())
            with closing(application(environ, start_response)) as response:
                if environ["REQUEST_METHOD"] != "HEAD":
                    for chunk in filter(None, response):
                        pipe.send_bytes(chunk)
                    pipe.send_bytes(b"")
