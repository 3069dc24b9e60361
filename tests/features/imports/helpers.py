import csv
import io
import textwrap

from django.core.management import call_command

from fleet.features.imports.models import ImportRun
from fleet.records.kinds import KINDS


def run_import(kind, path, *flags):
    """What the command prints."""
    out = io.StringIO()
    call_command("import_records", kind, str(path), *map(str, flags), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def last_run():
    return ImportRun.objects.latest("pk")


def counts():
    """What became of the rows of the latest import, without the zeros."""
    report = last_run().report
    assert sum(report["counts"].values()) == report["rows"]
    return {fate: count for fate, count in report["counts"].items() if count}


def import_text(folder, kind, text, *flags):
    """Imports the lines of a CSV file, and returns what became of its rows."""
    path = folder / f"{kind}.csv"
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    run_import(kind, path, *flags)
    return None if "--dry-run" in flags else counts()


def export_text(kind):
    out = io.StringIO(newline="")
    call_command("export_records", kind, stdout=out)
    return out.getvalue()


def exported(kind, *columns):
    rows = csv.DictReader(io.StringIO(export_text(kind), newline=""))
    return [tuple(row[name] for name in columns) for row in rows]


def export_all():
    return {kind: export_text(kind) for kind in KINDS}


def undo(run, *flags):
    call_command("undo_import", run.pk, *flags, stdout=io.StringIO())


def figure(client, route, **query):
    """An API figure once the results are up to date, without the time at which they were computed."""
    call_command("recompute", stdout=io.StringIO())
    reply = client.get(f"/api/v1/{route}/", query)
    assert reply.status_code == 200, reply.content
    return {name: value for name, value in reply.json().items() if name != "computed_at"}


def notes():
    return " ".join(last_run().report["notes"])
