"""`python -m tests.promises.store_release` keeps a small installation of this version, and a backup of it.

Run it once for a release, after its last migration. Every later version must open both.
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
DATABASE, BACKUP, EXPECTED = "fleet.sqlite3.xz", "backup.zip", "expected.json"
_FLEET = DATA / "fleets" / "awkward"


def store(folder):
    from django.conf import settings
    from django.core.management import call_command

    from fleet.features.accounts.services.tokens import create_token
    from fleet.platform.models.people import User
    from fleet.records.kinds import KINDS
    from tests.factories import SYSTEM
    from tests.promises.reading_back import history, replies
    from tests.world import build_world

    for kind in KINDS:
        if (file := _FLEET / f"{kind}.csv").exists():
            call_command("import_records", kind, file)
    build_world()
    token = create_token(SYSTEM, name="stored release", role="viewer")

    # Only the keys that the fleet's worked answers have: a later version may forecast better.
    checks = json.loads((_FLEET / "expected.json").read_text())["checks"]
    wanted = {f"/api/v1/{each['route']}/?{urlencode(each['query'])}": each["expected"] for each in checks}
    figures = {address: _only(wanted[address], reply) for address, reply in replies(token, wanted).items()}
    records = replies(token, [f"/api/v1/{kind}/?limit=20" for kind in KINDS])
    for page in records.values():
        del page["next"]
        for row in page["results"]:
            row.pop("version", None)
    expected = {"token": token, "username": User.objects.get().username, "history": history()}

    folder.mkdir(parents=True, exist_ok=True)
    (folder / EXPECTED).write_text(json.dumps(expected | {"replies": figures | records}, indent=1) + "\n")
    call_command("backup", folder / BACKUP)
    with closing(sqlite3.connect(settings.DATABASES["default"]["NAME"])) as database:
        database.execute("VACUUM INTO ?", [str(copy := settings.FLEET_DATA_DIR / "copy")])
    (folder / DATABASE).write_bytes(lzma.compress(copy.read_bytes()))


def _only(wanted, given):
    if isinstance(wanted, dict):
        return {key: _only(value, given[key]) for key, value in wanted.items()}
    if isinstance(wanted, list) and wanted:
        return [_only(wanted[min(index, len(wanted) - 1)], each) for index, each in enumerate(given)]
    return given


def main():
    with tempfile.TemporaryDirectory() as scratch:
        zone = json.loads((_FLEET / "expected.json").read_text())["time_zone"]
        os.environ.update(FLEET_DATA_DIR=scratch, FLEET_TIME_ZONE=zone, DATABASE_URL="", REDIS_URL="")
        os.environ["DJANGO_SETTINGS_MODULE"] = "fleet.config.settings"
        django.setup()
        store(RELEASES / __version__)


if __name__ == "__main__":
    main()
