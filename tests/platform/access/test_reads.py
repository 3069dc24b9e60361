"""Every page and route reads without writing, and shows only the start of a long text."""

import traceback

from django.db import connection

from fleet.features.defects.models import Defect
from fleet.features.jobs.models import Job
from fleet.platform.writing import try_write
from fleet.records.models import Change
from tests.platform.access.routes import ask, listed_addresses

LONG = "brake noise\n" * 30_000
# Two links log their holder in, and the session must remember the seed that a QR code showed.
WRITE_BY_DESIGN = ("demo-visit", "password_reset_confirm", "second-factor-add")


def may_give_up():
    return any(frame.f_code is try_write.__code__ for frame, _line in traceback.walk_stack(None))


def test_no_read_needs_a_write_or_shows_a_whole_long_text(world, person, api):
    Job.objects.update(description=LONG, finished_at=None, cause="")
    Defect.objects.update(description=LONG)
    for change in Change.objects.filter(kind__in=["failures", "maintenance", "defects"]).exclude(after=None):
        change.after["description"] = LONG
        change.save()
    page_reader, token, faults = person("administrator"), api("manager"), []

    def watch(execute, sql, *rest):
        # On SQLite a transaction takes the write lock. `ask` opens one itself.
        depth = len(connection.atomic_blocks) - usual_depth
        writes = sql.startswith(("INSERT", "UPDATE", "DELETE")) or (depth > 1 and "SELECT" in sql)
        if writes and not may_give_up():
            faults.append(f"{address} writes: {sql[:60]}")
        return execute(sql, *rest)

    usual_depth = len(connection.atomic_blocks)
    for route, address in listed_addresses():
        if route.name not in WRITE_BY_DESIGN:
            with connection.execute_wrapper(watch):
                reply = ask(token if route.is_api else page_reader, "GET", address)
            if "html" in reply.get("Content-Type", "") and reply.body.count(b"brake noise") > 10_000:
                faults.append(f"{address} shows a whole text")
    assert not faults, "\n".join(faults)
