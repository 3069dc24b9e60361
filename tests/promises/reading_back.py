"""What an installation says of itself through the API and the history, in this process or in another."""

import hashlib
import io
import json
from pathlib import Path

from allauth.mfa.models import Authenticator
from django.apps import apps
from django.core.management import call_command
from django.test import Client

from fleet.features.notifications.models import Channel
from fleet.features.telematics.models.feeds import Feed
from fleet.platform.backup import archive, database, restoring, schema, stored_files
from fleet.platform.encryption import decrypt
from fleet.platform.models.settings import FleetSettings
from fleet.platform.models.vehicles import Vehicle
from fleet.platform.storage import read_stored
from fleet.records.models import Change
from fleet.records.staleness import mark_all_stale
from tests.shared import ROOT


def replies(token, addresses):
    client = Client(HTTP_HOST="localhost", HTTP_AUTHORIZATION=f"Bearer {token}")
    found = {}
    for address in addresses:
        reply = client.get(address)
        assert reply.status_code == 200, (address, reply.content)
        found[address] = reply.json()
    return found


def history():
    fields = ("pk", "origin__actor", "origin__door", "action", "kind", "record_id")
    return [list(row) for row in Change.objects.order_by("pk").values_list(*fields)]


def secrets():
    """In clear text."""
    return {
        "feeds": list(
            Feed.objects.values("url", "token_url", "secret", "password", "access_token", "cursor")
        ),
        "webhooks": list(Channel.objects.filter(medium="webhook").values("address", "secret")),
        "seeds": [decrypt(each.data["secret"]) for each in Authenticator.objects.filter(type="totp")],
    }


def files():
    """The digest of each attached file, by its name in the storage."""
    names = stored_files.names_in(apps.get_app_config("fleet").get_models())
    return {name: hashlib.sha256(read_stored(name)).hexdigest() for name in names}


def whole(token, addresses):
    """The records as they were stored, and the figures with the observed time set alike in every release."""
    found = {"history": history(), "secrets": secrets(), "files": files()}
    records = replies(token, [address for address in addresses if "?limit=" in address])
    observe_until_now()
    return found | {"replies": records | replies(token, [each for each in addresses if each not in records])}


def load_unmigrated(backup):
    """Makes an empty database what it was under the release that wrote the backup."""
    with archive.open_verified(Path(backup)) as (file, manifest), database.schema_transaction():
        schema.migrate_to(manifest.migrations)
        restoring._fill(file, manifest, schema.models_at(manifest.migrations))
        database.continue_ids_after({name: table.last_id for name, table in manifest.tables.items()})


def observe_until_now():
    """Says what 1.0.0 took for granted: the log runs on, and a silent vehicle is still in the fleet."""
    today = FleetSettings.load().today
    FleetSettings.objects.update(records_until=today)
    Vehicle.objects.filter(retired_on=None).update(last_seen_on=today)
    mark_all_stale()
    call_command("recompute", stdout=io.StringIO())


def evaluate_in(installation, expression):
    """Without a server, whose background work would change what is being looked at."""
    installation.env["PYTHONPATH"] = str(ROOT)
    code = f"from tests.promises.reading_back import *; print(json.dumps({expression}))"
    return json.loads(installation.run("shell", "--no-imports", "-c", code).stdout)
