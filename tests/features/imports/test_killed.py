"""A real process, stopped in the middle of an import."""

import os
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.test import Client

from fleet.features.imports.models import ImportedRow, ImportRun
from fleet.features.jobs.models import Failure, System
from fleet.platform.models.vehicles import Vehicle
from tests.factories import add
from tests.features.imports.helpers import counts, run_import
from tests.fixtures.people import PASSWORD, make_user
from tests.shared import ROOT

pytestmark = pytest.mark.postgres

ROWS = 600
# The command itself, in small batches, which stops for good after the step that the test names.
PAUSING_IMPORT = """
import sys, time, django
django.setup()
from django.core.management import call_command
from fleet.features.imports.matching import drafts, keyless
from fleet.features.imports.services.staging import Stage

def then_pause(owner, name, calls):
    step = getattr(owner, name)
    def paused(*arguments):
        step(*arguments)
        calls.pop()
        if not calls:
            print("paused", flush=True)
            time.sleep(300)
    setattr(owner, name, paused)

drafts.BATCH_ROWS = 100
steps = {"staging": (keyless, "stage_drafts", [1] * 3), "publishing": (Stage, "publish", [1])}
then_pause(*steps[sys.argv[1]])
call_command("import_records", "failures", sys.argv[2], "--create-vehicles")
"""


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["staging", "publishing"])
def test_a_killed_import_leaves_no_record_and_runs_again(transactional_db, tmp_path, moment):
    rows = [f"V{row % 7},{2000 + row // 28}-01-{row % 28 + 1:02},Engine" for row in range(ROWS)]
    (path := tmp_path / "failures.csv").write_text("\n".join(["vehicle,occurred_at,system", *rows]))
    user = make_user()
    command = [sys.executable, "-c", PAUSING_IMPORT, moment, str(path)]
    with subprocess.Popen(command, cwd=ROOT, env=environment(), stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"paused\n"
            if moment == "staging":
                assert Client().post("/login/", {"username": user.username, "password": PASSWORD}).url == "/"
                add("vehicles", code="meanwhile")
        finally:
            process.send_signal(signal.SIGKILL)
    assert not any(
        found.exists() for found in (Failure.objects, System.objects, Vehicle.objects.filter(code="V1"))
    )
    run_import("failures", path, "--create-vehicles")
    assert (counts(), Failure.objects.count()) == ({"added": ROWS}, ROWS)
    killed = ImportRun.objects.earliest("pk")
    assert "interrupted" in killed.error
    assert not ImportedRow.objects.filter(run=killed).exists()


def environment():
    """For a process that uses this test's database."""
    name = connection.settings_dict["NAME"]
    url = f"sqlite:///{name}"
    if server := os.environ.get("TEST_DATABASE_URL"):
        parts = urlsplit(server)
        url = f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}"
    return os.environ | {"DJANGO_SETTINGS_MODULE": "fleet.config.settings", "DATABASE_URL": url}
