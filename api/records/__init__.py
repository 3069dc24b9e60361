"""A list route and a detail route for each kind of record."""

from django.urls import URLPattern, path

from api.records.described import described
from api.records.views import RecordDetail, RecordList
from fleet.records.kinds import KINDS, Kind


def _routes(kind: Kind, spelling: str) -> list[URLPattern]:
    listing, detail = (
        described(view, kind, listed=spelling == kind.name) for view in (RecordList, RecordDetail)
    )
    return [
        path(f"{spelling}/", listing.as_view(), name=f"api-{spelling}-list"),
        path(f"{spelling}/<int:id>/", detail.as_view(), name=f"api-{spelling}-detail"),
    ]


# A kind is spelled as in files, `meter_changes`, and also like the other routes, `meter-changes`.
urlpatterns = [
    route
    for kind in KINDS.values()
    for spelling in dict.fromkeys([kind.name, kind.name.replace("_", "-")])
    for route in _routes(kind, spelling)
]
