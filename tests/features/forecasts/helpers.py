import csv
import io
from datetime import timedelta

from django.core.management import call_command
from django.utils import timezone

from tests.features.imports.helpers import import_text


def day(offset):
    return (timezone.localdate() + timedelta(days=offset)).isoformat()


def load(folder, **kinds):
    """Imports a list of rows for each kind, and brings the results up to date."""
    for kind, rows in kinds.items():
        text = io.StringIO()
        writer = csv.DictWriter(text, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)
        import_text(folder, kind, text.getvalue())
    call_command("recompute", verbosity=0)


def download(client, path, key, **query):
    reply = client.get(path, query | {"export": key})
    return list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"))))
