"""What each release stored still opens, with the same records, history and figures."""

import json
import lzma
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.db import connection

from fleet import __version__
from fleet.platform.models.people import User
from tests.fixtures.people import PASSWORD
from tests.promises.reading_back import evaluate_in, whole
from tests.promises.store_release import BACKUP, DATABASE, EXPECTED, KEY, RELEASES
from tests.shared import assert_holds

each_release = pytest.mark.parametrize("release", sorted(RELEASES.glob("*")), ids=lambda path: path.name)


def test_this_release_is_stored():
    assert (RELEASES / __version__).is_dir(), "Run: python -m tests.promises.store_release"


def assert_whole(found, expected, release):
    for part in ("history", "secrets", "files"):
        if part in expected:  # 1.0.0 noted only its history
            assert found[part] == expected[part]
    assert_holds(found["replies"], expected["replies"], 1e-6, release.name)


@each_release
@pytest.mark.skipif(connection.vendor != "sqlite", reason="the same in both runs")
def test_its_installation_opens(release, new_installation):
    expected = json.loads((release / EXPECTED).read_text())
    installation = new_installation(FLEET_TIME_ZONE="", FLEET_ENCRYPTION_KEY=KEY)
    (installation.folder / "fleet.sqlite3").write_bytes(lzma.decompress((release / DATABASE).read_bytes()))
    with ZipFile(release / BACKUP) as backup:  # which holds the data folder's attachments as they were
        for name in expected.get("files", ()):
            (path := installation.folder / "attachments" / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(backup.read(f"stored/{name}"))
    installation.run("recompute")
    found = evaluate_in(installation, f"whole({expected['token']!r}, {[*expected['replies']]})")
    assert_whole(found, expected, release)


@pytest.mark.postgres
@each_release
def test_its_backup_restores_and_gives_the_same_figures_when_rebuilt(release, transactional_db, settings):
    expected = json.loads((release / EXPECTED).read_text())
    settings.FLEET_TIME_ZONE, settings.FLEET_ENCRYPTION_KEY = "", KEY
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    call_command("restore", release / BACKUP)
    call_command("recompute", "--all")
    assert_whole(whole(expected["token"], expected["replies"]), expected, release)
    assert User.objects.get(username=expected["username"]).check_password(PASSWORD)
