import json
from datetime import UTC, datetime

from fleet.features.meters.models import Reading
from fleet.platform.background import PERIODIC_TASKS
from tests.shared import DATA

TRACKER = "350000000000017"


def sample(name):
    return (DATA / "telematics" / name).read_bytes()


def send(client, route, body, content_type="application/json", status=200):
    body = body if isinstance(body, bytes | str) else json.dumps(body)
    reply = client.generic("POST", f"/api/v1/telemetry/{route}", body, content_type)
    assert reply.status_code == status, reply.content
    return reply.json()


def position(time="2026-03-10T07:00:00.000+00:00", device=TRACKER, **attributes):
    message = json.loads(sample("traccar-position.json"))
    message["device"]["uniqueId"] = device
    message["position"] |= {"deviceTime": time, "attributes": attributes}
    return message


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def readings():
    """Vehicle, time in UTC, km and hours of each."""
    rows = Reading.objects.order_by("vehicle__code", "time", "pk")
    return [
        (code, time.replace(tzinfo=None).isoformat(" "), km and round(km, 6), hours and round(hours, 6))
        for code, time, km, hours in rows.values_list("vehicle__code", "time", "odometer_km", "engine_hours")
    ]


def figure(api, route, **query):
    PERIODIC_TASKS["recompute"].run()
    return api("viewer").get(f"/api/v1/{route}/", query).json()
