"""Jobs and downtime may be sent with their hours in place of their end."""

from api.records.routes import record_routes
from api.records.schema import Schema
from api.records.views import RecordViewSet
from fleet.records.kinds import DURATION


class StopViewSet(RecordViewSet):
    own_keys = frozenset({DURATION.name})

    @classmethod
    def describe(cls, properties: Schema, *, sent: bool) -> None:
        if sent:
            note = "In place of the end: the hours since the start, or since 00:00 of a date alone."
            properties[DURATION.name] = {"type": ["number", "null"], "description": note}


urlpatterns = [
    route for name in ("failures", "maintenance", "downtime") for route in record_routes(name, StopViewSet)
]
