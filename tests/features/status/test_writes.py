from contextlib import closing, contextmanager

import pytest
from django.db import connection

from fleet.platform import writing
from fleet.platform.models.people import Token
from tests.features.status.test_status import scrape

pytestmark = [pytest.mark.postgres, pytest.mark.django_db(transaction=True)]


@pytest.fixture(autouse=True)
def nothing_known(monkeypatch):
    monkeypatch.setattr(writing, "_known", writing._Known())
    monkeypatch.setattr(writing, "LOCKED_AFTER_S", 0.001)


@contextmanager
def read_only():
    setting = "PRAGMA query_only" if connection.vendor == "sqlite" else "SET default_transaction_read_only"
    connection.cursor().execute(f"{setting} = true")
    try:
        yield
    finally:
        connection.cursor().execute(f"{setting} = false")


@contextmanager
def locked():
    lock = "BEGIN; LOCK fleet_token, fleet_chorerun IN EXCLUSIVE MODE"
    with closing(connection.copy()) as other:
        other.cursor().execute("BEGIN IMMEDIATE" if connection.vendor == "sqlite" else lock)
        yield


@pytest.mark.parametrize("fault", [read_only, locked])
def test_reads_go_on_and_the_cause_is_told(fault, api, person, client):
    token, administrator, cause = api("manager"), person("administrator"), writing.Cause(fault.__name__)
    with fault():
        assert token.get("/api/v1/vehicles/").status_code == 200
        assert scrape(token)["fleet_writes_failing", cause] == 1
        assert str(cause.label) in administrator.get("/status/").text
        assert client.get("/healthz").json()["cause"] == cause
        if fault is read_only:
            refusal = token.post("/api/v1/vehicles/", {"code": "A"}, format="json")
            assert (refusal.status_code, "read-only" in refusal.json()["detail"]) == (503, True)
    assert Token.objects.get().last_used_at is None
    assert client.get("/healthz").json() == {"status": "ok"}
    assert scrape(token)["fleet_writes_failing", cause] == 0
    assert Token.objects.get().last_used_at
