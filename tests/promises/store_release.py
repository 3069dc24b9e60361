"""`python -m tests.promises.store_release` keeps a small installation, its backup and the interface.

Run it once for a release, after its last migration. Every later version must open both, and keep the third.
"""

import json
import lzma
import os
import sqlite3
import tempfile
from contextlib import closing
from urllib.parse import urlencode

import django

from fleet import __version__
from tests.shared import DATA

RELEASES = DATA / "releases"
DATABASE, BACKUP, EXPECTED, INTERFACE = "fleet.sqlite3.xz", "backup.zip", "expected.json", "interface.json"
KEY = "A" * 43 + "="  # all zeros: the stored secrets are made up
_FLEET = DATA / "fleets" / "awkward"
_NOT_RECORDED = ("version", "stale", "age_km", "age_hours")  # they follow the clock or the recompute


def store(folder):
    from django.conf import settings
    from django.core.management import call_command

    from fleet.features.accounts.services.tokens import create_token
    from fleet.records.kinds import KINDS
    from tests.factories import SYSTEM
    from tests.promises.filling import empty_tables, fill
    from tests.promises.interface import snapshot
    from tests.promises.reading_back import files, history, observe_until_now, replies, secrets

    username = fill(_FLEET)
    if empty := empty_tables():
        raise SystemExit(f"Give these tables a row in tests/promises/filling.py: {', '.join(empty)}")
    token = create_token(SYSTEM, name="stored release", role="viewer")
    records = replies(token, [f"/api/v1/{kind}/?limit=20" for kind in KINDS])
    for page in records.values():
        del page["next"]
        for row in page["results"]:
            for name in _NOT_RECORDED:
                row.pop(name, None)
    expected = {"token": token, "username": username, "history": history()}
    expected |= {"secrets": secrets(), "files": files()}

    folder.mkdir(parents=True, exist_ok=True)
    call_command("backup", folder / BACKUP)
    with closing(sqlite3.connect(settings.DATABASES["default"]["NAME"])) as database:
        database.execute("VACUUM INTO ?", [str(copy := settings.FLEET_DATA_DIR / "copy")])
    (folder / DATABASE).write_bytes(lzma.compress(copy.read_bytes()))
    (folder / INTERFACE).write_text(snapshot())

    # Only the keys that the fleet's worked answers have: a later version may forecast better.
    observe_until_now()
    checks = json.loads((_FLEET / "expected.json").read_text())["checks"]
    wanted = {f"/api/v1/{each['route']}/?{urlencode(each['query'])}": each["expected"] for each in checks}
    figures = {address: _only(wanted[address], reply) for address, reply in replies(token, wanted).items()}
    (folder / EXPECTED).write_text(json.dumps(expected | {"replies": figures | records}, indent=1) + "\n")


def _only(wanted, given):
    if isinstance(wanted, dict):
        return {key: _only(value, given[key]) for key, value in wanted.items()}
    if isinstance(wanted, list) and wanted:
        return [_only(wanted[min(index, len(wanted) - 1)], each) for index, each in enumerate(given)]
    return given


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith(("FLEET_", "DATABASE_URL", "REDIS_URL"))]:
            del os.environ[name]
        zone = json.loads((_FLEET / "expected.json").read_text())["time_zone"]
        os.environ.update(FLEET_DATA_DIR=scratch, FLEET_TIME_ZONE=zone, FLEET_ENCRYPTION_KEY=KEY)
        os.environ["DJANGO_SETTINGS_MODULE"] = "fleet.config.settings"
        django.setup()
        store(RELEASES / __version__)


if __name__ == "__main__":
    main()
