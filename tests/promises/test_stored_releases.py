"""What each release stored still opens, with the same records, history and figures."""

import json
import lzma

import pytest
from django.core.management import call_command
from django.db import connection

from fleet import __version__
from fleet.platform.models.people import User
from tests.fixtures.people import PASSWORD
from tests.promises.reading_back import evaluate_in, history, observe_until_now, replies
from tests.promises.store_release import BACKUP, DATABASE, EXPECTED, RELEASES
from tests.shared import assert_holds

each_release = pytest.mark.parametrize("release", sorted(RELEASES.glob("*")), ids=lambda path: path.name)


def test_this_release_is_stored():
    assert (RELEASES / __version__).is_dir(), "Run: python -m tests.promises.store_release"


@each_release
@pytest.mark.skipif(connection.vendor != "sqlite", reason="the same in both runs")
def test_its_installation_opens(release, new_installation):
    expected = json.loads((release / EXPECTED).read_text())
    installation = new_installation(FLEET_TIME_ZONE="")
    (installation.folder / "fleet.sqlite3").write_bytes(lzma.decompress((release / DATABASE).read_bytes()))
    installation.run("recompute")
    found = evaluate_in(
        installation,
        f"[history(), observe_until_now() or replies({expected['token']!r}, {[*expected['replies']]})]",
    )
    assert found[0] == expected["history"]
    assert_holds(found[1], expected["replies"], 1e-6, release.name)


@pytest.mark.postgres
@each_release
def test_its_backup_restores_and_gives_the_same_figures_when_rebuilt(release, transactional_db, settings):
    expected = json.loads((release / EXPECTED).read_text())
    settings.FLEET_TIME_ZONE = ""
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    call_command("restore", release / BACKUP)
    call_command("recompute", "--all")
    assert history() == expected["history"]
    observe_until_now()
    assert_holds(replies(expected["token"], expected["replies"]), expected["replies"], 1e-6, release.name)
    assert User.objects.get(username=expected["username"]).check_password(PASSWORD)
