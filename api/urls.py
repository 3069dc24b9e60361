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

urlpatterns = [
    *(path("", include(module)) for module in (*_OF_FEATURES, "api.common.docs") if find_spec(module)),
    *remaining_record_routes(),
]
