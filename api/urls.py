"""A feature's routes are the `urlpatterns` of the module or package with its name, here or in an area."""

from importlib.util import find_spec

from django.conf import settings
from django.urls import include, path

from api.records.routes import remaining_record_routes

_AREAS = ("api", "api.figures", "api.money")
_OF_FEATURES = [f"{area}.{name.rpartition('.')[2]}" for name in settings.FLEET_FEATURES for area in _AREAS]
_OF_FEATURES.sort(
    key=lambda module: module != "api.telematics"
)  # routes are tried in order, for each message


def _exists(module: str) -> bool:
    """A folder with only `__pycache__`, as a pull leaves where a package has moved, is none."""
    return bool((spec := find_spec(module)) and spec.origin)


urlpatterns = [
    *(path("", include(module)) for module in (*_OF_FEATURES, "api.common.docs") if _exists(module)),
    *remaining_record_routes(),
]
