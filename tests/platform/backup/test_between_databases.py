import threading
from itertools import count
from zipfile import ZipFile

from django.core.management import call_command
from django.db import connection

from fleet.features.accounts.services.tokens import create_token
from fleet.platform.models.vehicles import Vehicle
from fleet.records.kinds import KINDS
from fleet.records.models import Change
from tests.factories import SYSTEM, add
from tests.platform.backup.contents import contents
from tests.promises.reading_back import evaluate_in, history, replies
from tests.shared import assert_holds
from tests.world import build_world, days_ago


def test_a_backup_taken_during_writes_goes_to_the_other_database_and_back(
    transactional_db, new_installation, postgres_url, tmp_path, settings
):
    settings.FLEET_DATA_DIR = tmp_path
    build_world()
    token, code = create_token(SYSTEM, name="reader", role="viewer"), Vehicle.objects.earliest("pk").code
    begun, done = threading.Event(), threading.Event()

    def keep_writing():
        for number in count():
            add("failures", vehicle=code, occurred_at=days_ago(5), reference=f"during {number}", cost=1)
            begun.set()
            if done.wait(0.01):
                break
        connection.close()

    (writer := threading.Thread(target=keep_writing)).start()
    try:
        assert begun.wait(60)
        call_command("backup", there := tmp_path / "there.zip")
    finally:
        done.set()
        writer.join()

    call_command("restore", there, "--force")
    saved, jobs = contents(), KINDS["failures"].model.objects.filter(reference__startswith="during")
    added = Change.objects.filter(kind="failures", after__reference__startswith="during")
    assert jobs.count() == jobs.filter(lines__cost=1).count() == added.count() > 0  # no write is in by half

    other = new_installation(DATABASE_URL=postgres_url if connection.vendor == "sqlite" else "")
    other.run("restore", there)
    other.run("backup", back := tmp_path / "back.zip")
    call_command("restore", back, "--force")
    assert contents() == saved
    assert ZipFile(back).namelist() == ZipFile(there).namelist()

    period = f"?to={days_ago(2)[:10]}"
    addresses = [f"/api/v1/{route}/{period}" for route in ("readiness", "failure-flow", "residual-life")]
    addresses += [f"/api/v1/{kind}/" for kind in KINDS]
    other.run("recompute")
    call_command("recompute")
    theirs, ours = (
        evaluate_in(other, f"[history(), replies({token!r}, {addresses})]"),
        replies(token, addresses),
    )
    for reply in (*theirs[1].values(), *ours.values()):
        reply.pop("computed_at", None)
    assert theirs[0] == history()
    assert_holds(theirs[1], ours, 1e-12, "on the other database: ")
    assert ours[addresses[1]]["failures"] == 7 + jobs.count()
