import io

from django.core.management import call_command

from fleet.models.imports import ImportRun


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
