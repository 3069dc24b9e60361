"""Release 1.0.0 stored its secrets in clear text. Nothing that this version leaves or writes holds them."""

import json
import lzma
import shutil
import sqlite3
import subprocess
from contextlib import closing

import httpx
import psycopg
import pytest
from django.db import connection

from tests.fixtures.processes import Installation, scratch_database, service_missing
from tests.platform.backup.contents import unpacked
from tests.promises.reading_back import evaluate_in
from tests.promises.store_release import BACKUP, DATABASE, EXPECTED, RELEASES

OLD = RELEASES / "1.0.0"
WARNING = "older backups and database dumps still hold the secrets in clear text"
STORED = [b"provider.invalid", b"receiver.invalid", b"whsec_"]
MARK = "pl41n-"  # in each secret that the test adds
FEED = {name: f"{MARK}{name}" for name in ("secret", "access_token", "token_url")}
CURSOR = {"link": f"https://provider.invalid/?session={MARK}"}

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(connection.vendor != "sqlite", reason="the same in both runs"),
]


def add_secrets(database):
    """The first leaves pages behind that nothing refers to."""
    database.execute(f"UPDATE fleet_feed SET access_token = '{MARK * 20_000}'")
    database.commit()
    values = ", ".join(f"{name} = '{value}'" for name, value in FEED.items())
    database.execute(f"UPDATE fleet_feed SET {values}, cursor = '{json.dumps(CURSOR)}'")
    database.commit()


def found_in(content):
    return [secret for secret in (*STORED, MARK.encode()) if secret in content]


def sqlite_bytes(site):
    return b"".join(path.read_bytes() for path in site.folder.glob("fleet.sqlite3*"))


def assert_upgraded(site):
    assert site.log("serve").count(WARNING) == 1
    found = evaluate_in(site, "secrets()")
    [feed], [hook] = found["feeds"], found["webhooks"]
    assert feed == feed | FEED | {"url": "https://provider.invalid/Fleet/1", "cursor": CURSOR}
    assert hook["address"] == "https://receiver.invalid/"
    assert hook["secret"].startswith("whsec_")
    assert WARNING not in site.run("backup", "new.zip").stderr
    assert found_in(unpacked(site.folder / "new.zip")) == []


def answers_with_the_old_token(site):
    headers = {"Authorization": f"Bearer {json.loads((OLD / EXPECTED).read_text())['token']}"}
    return httpx.get(f"{site.url}/api/v1/vehicles/", headers=headers, timeout=60).json()["results"]


def test_starting_on_sqlite_leaves_none_in_the_file_or_its_log(new_installation):
    site = new_installation(FLEET_TIME_ZONE="")
    (path := site.folder / "fleet.sqlite3").write_bytes(lzma.decompress((OLD / DATABASE).read_bytes()))
    with closing(sqlite3.connect(path)) as database:  # while it is open, the log stays
        database.executescript("PRAGMA journal_mode=WAL; PRAGMA secure_delete=OFF")
        add_secrets(database)
        site.serve()
        assert answers_with_the_old_token(site)
        site.stop()
        assert found_in(sqlite_bytes(site)) == []
    assert_upgraded(site)
    [automatic] = (site.folder / "backups").iterdir()
    assert len(found_in(unpacked(automatic))) == 4  # as the warning says


def test_starting_on_postgresql_leaves_none_in_a_dump(tmp_path, redis_url):
    if not shutil.which("pg_dump"):
        service_missing("pg_dump is not installed")
    with scratch_database() as url:
        site = Installation(tmp_path, DATABASE_URL=url, REDIS_URL=redis_url, FLEET_TIME_ZONE="")

        def dump():
            return subprocess.run(["pg_dump", url], capture_output=True, check=True).stdout

        evaluate_in(site, f"load_unmigrated({str(OLD / BACKUP)!r})")
        with psycopg.connect(url) as database:
            add_secrets(database)
        assert len(found_in(dump())) == 4
        try:
            site.gunicorn()
            assert answers_with_the_old_token(site)
        finally:
            site.stop()
        assert found_in(dump()) == []
        assert_upgraded(site)


def test_its_backup_is_encrypted_on_the_way_in(new_installation):
    site = new_installation(FLEET_TIME_ZONE="")
    assert WARNING in site.run("restore", OLD / BACKUP).stderr
    assert found_in(sqlite_bytes(site)) == []
