"""Two real workers, on PostgreSQL and Redis."""

import json

import psycopg
from celery import Celery

from tests.fixtures.processes import eventually

SET_UP = """
from tests.features.alerts.helpers import *
channel(), channel({url!r})
for code in "ABC":
    vehicle(code), repeat_repair(code)
recompute(), AlertRules.objects.create(pk=1, muted=["failure_flow"])
"""


def test_two_workers_raise_an_alert_once_and_deliver_it_after_an_outage(production, mail_server, remote):
    mail_server.stop()
    remote.answer = lambda request: (500, {}, b"")
    production.env |= {
        "FLEET_EMAIL_URL": f"smtp://127.0.0.1:{mail_server.port}",
        "FLEET_ALLOW_PRIVATE_WEBHOOKS": "1",
    }
    production.run("recompute")
    production.run("shell", "-c", SET_UP.format(url=remote.url))
    production.celery("worker", "--concurrency", "2", "--without-mingle", "--without-gossip")
    url = production.env["DATABASE_URL"]
    with (
        Celery(broker=production.env["REDIS_URL"], set_as_current=False) as app,
        psycopg.connect(url, autocommit=True) as database,
        psycopg.connect(url) as gate,
    ):

        def on_both(chore):
            for _worker in range(2):
                app.send_task("fleet.run_chore", args=[chore])

        def count(rows):
            return database.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]

        # Holds both at the moment of storing, when each has found the same three conditions.
        gate.execute("SELECT * FROM fleet_alertrules FOR UPDATE")
        on_both("check_alerts")
        held = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        eventually(lambda: count(f"{held} AND query LIKE 'UPDATE \"fleet_alertrules%'") == 2, timeout_s=240)
        gate.commit()
        eventually(lambda: count("fleet_alert"))
        on_both("notify")
        eventually(lambda: count("fleet_message WHERE error <> '' AND claimed_until IS NULL") == 2)

        mail_server.start()
        accepted = []
        remote.answer = lambda request: accepted.append(request) or (200, {}, b"")
        database.execute("UPDATE fleet_message SET next_attempt_at = now()")
        on_both("notify")
        eventually(lambda: count("fleet_message WHERE state = 'delivered'") == 2)
        assert (count("fleet_alert"), count("fleet_message")) == (3, 2)
    assert [json.loads(request.body)["data"]["raised_count"] for request in accepted] == [3]
    assert [mail["Subject"] for mail in mail_server.mails] == ["[Fleet Reliability] 3 new alerts"]
    assert "Traceback" not in production.log("worker")
