import io
import json

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.test import RequestFactory

from fleet.features.accounts.services.tokens import create_token
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.serving.wsgi import normalize_request
from tests.factories import SYSTEM

pytestmark = pytest.mark.postgres


@pytest.fixture
def ask(transactional_db):
    token = create_token(SYSTEM, name="script", role="manager")

    def status_and_body(method, path, body="", **environ):
        request = RequestFactory(headers={"Authorization": f"Bearer {token}"})
        environ = request.generic(method, path, body, "application/json").environ | environ
        statuses = []
        reply = normalize_request(WSGIHandler())(environ, lambda status, headers: statuses.append(status))
        return int(statuses[0][:3]), b"".join(reply)

    return status_and_body


def test_an_address_without_its_closing_slash_is_answered_not_redirected(ask):
    assert ask("POST", "/api/v1/vehicles", '{"code": "A"}')[0] == 201
    assert ask("POST", "/api/v1/telemetry", "[]")[0] == 200
    assert ask("GET", "/api/v1/nothing")[0] == 404


def test_the_redirect_to_tls_keeps_the_method(ask, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert ask("POST", "/api/v1/vehicles/", '{"code": "A"}')[0] == 308


def test_head_gets_no_body(ask):
    assert ask("HEAD", "/healthz") == ask("HEAD", "/api/v1/vehicles/") == (200, b"")


def test_a_body_in_chunks_is_read_within_the_limit(ask, settings):
    def in_chunks(route, body):  # as gunicorn passes it on
        stream = {"wsgi.input": io.BytesIO(json.dumps(body).encode()), "HTTP_TRANSFER_ENCODING": "chunked"}
        return ask("POST", f"/api/v1/{route}/", CONTENT_TYPE="application/json", **stream)[0]

    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    row = {"vehicle": "A", "time": "2025-01-01", "odometer_km": 1}
    assert (in_chunks("vehicles", {"code": "A"}), in_chunks("telemetry", [row])) == (201, 200)
    assert in_chunks("telemetry", [row] * 100) == 413
    assert Vehicle.objects.get().readings.count() == 1
