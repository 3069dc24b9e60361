"""What an installation says of itself through the API and the history, in this process or in another."""

import json

from django.test import Client

from fleet.records.models import Change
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


def evaluate_in(installation, expression):
    """Without a server, whose background work would change what is being looked at."""
    installation.env["PYTHONPATH"] = str(ROOT)
    code = f"from tests.promises.reading_back import *; print(json.dumps({expression}))"
    return json.loads(installation.run("shell", "--no-imports", "-c", code).stdout)
