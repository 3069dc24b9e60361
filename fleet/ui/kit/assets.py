"""Scripts and styles, at addresses that name their version. plotly.min.js comes out of its package."""

import gzip
from functools import cache
from importlib import metadata
from pathlib import Path

from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from fleet import __version__

YEAR_SECONDS = 365 * 24 * 3600


class VersionedStatic(StaticFilesStorage):
    """Or after an upgrade a browser would run the old release's scripts on the new one's pages."""

    def url(self, name: str | None) -> str:
        return f"{super().url(name)}?v={__version__}"


@cache
def _package() -> tuple[str, Path]:
    # Found through the metadata, since importing plotly is slow and none of its Python is used.
    package = metadata.distribution("plotly")
    return package.version, Path(str(package.locate_file("plotly/package_data/plotly.min.js")))


@cache
def _compressed() -> bytes:
    return gzip.compress(_package()[1].read_bytes(), compresslevel=6)


def plotly_url() -> str:
    """The version is in the address, so browsers may keep the file for good."""
    return f"{reverse('plotly-js')}?v={_package()[0]}"


@login_not_required
@require_safe
@cache_control(public=True, max_age=YEAR_SECONDS, immutable=True)
@vary_on_headers("Accept-Encoding")
def plotly_js(request: HttpRequest) -> HttpResponse:
    content_type = "text/javascript; charset=utf-8"
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(_compressed(), content_type=content_type, headers={"Content-Encoding": "gzip"})
    return HttpResponse(_package()[1].read_bytes(), content_type=content_type)
