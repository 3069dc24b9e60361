import json
import stat
import threading
import tracemalloc
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from io import BytesIO
from uuid import UUID
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection, models, transaction
from django.test.utils import isolate_apps

from fleet.features.imports.models import ImportRun
from fleet.features.jobs.models import Failure
from fleet.features.meters.models import Reading, Source
from fleet.platform.backup import archive, schema, tables
from fleet.platform.bulk import insert_rows
from fleet.platform.models.vehicles import Vehicle
from fleet.records.services import delete_record
from tests.factories import SYSTEM, add
from tests.platform.backup.contents import contents
from tests.records.samples import add_samples

pytestmark = [pytest.mark.usefixtures("transactional_db"), pytest.mark.postgres]

VALUES = {
    models.BigIntegerField: -(2**63),
    models.BinaryField: b"\0\xff",
    models.BooleanField: True,
    models.CharField: "Іржа\t'\"\\N",
    models.DateField: date(1900, 1, 1),
    models.DateTimeField: datetime(2025, 10, 26, 0, 30, 0, 1, UTC),
    models.DecimalField: Decimal("-12345.67"),
    models.DurationField: timedelta(days=-1, microseconds=1),
    models.FileField: "ab/cd.jpg",
    models.FloatField: 0.1 + 0.2,
    models.GenericIPAddressField: "2001:db8::1",
    models.IntegerField: 0,
    models.JSONField: {"a": [None, 1.5, "Іржа"]},
    models.TextField: "a\r\nb\u2028",
    models.TimeField: time(6, 30),
    models.UUIDField: UUID(int=7),
}


@pytest.fixture
def backup(tmp_path):
    add_samples()
    call_command("backup", path := tmp_path / "fleet.zip")
    return path


@contextmanager
def tampered(path):
    """Yields the members to change, and seals the file again."""
    with ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    members["manifest.json"] = json.loads(members["manifest.json"])
    yield members
    with archive.open_for_writing(path) as new:
        for name, content in members.items():
            new.writestr(name, content if isinstance(content, bytes) else json.dumps(content))


def test_every_model_is_in_the_file_which_only_its_owner_reads(backup):
    with archive.open_verified(backup) as (_archive, manifest):
        assert set(contents()) - set(manifest.tables) == {"fleet_user_groups", "fleet_user_user_permissions"}
        assert manifest.migrations == schema.applied_migrations() != []
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600


@isolate_apps("fleet")
def test_every_type_of_column_in_use_comes_back_exactly():
    in_use = [field for model in tables.models_by_table(apps).values() for field in tables.fields_of(model)]
    assert [field for field in in_use if not isinstance(field, (*VALUES, models.ForeignKey))] == []

    sizes = {
        models.CharField: {"max_length": 20},
        models.DecimalField: {"max_digits": 9, "decimal_places": 2},
    }
    fields = {kind.__name__: kind(null=True, **sizes.get(kind, {})) for kind in VALUES}
    model = type("Sample", (models.Model,), {"__module__": "fleet.models", **fields})
    with connection.schema_editor() as editor:
        editor.create_model(model)
    try:
        model.objects.create(**{kind.__name__: value for kind, value in VALUES.items()})
        model.objects.create(**dict.fromkeys(fields))
        tables.dump(model, file := BytesIO())
        model.objects.all().delete()
        tables.load(model, ["id", *fields], file.getvalue().splitlines())
        assert list(model.objects.order_by("pk").values_list(*fields)) == [
            tuple(VALUES.values()),
            tuple("" if kind is models.FileField else None for kind in VALUES),  # as Django stores no file
        ]
        assert model.objects.filter(JSONField__isnull=True, UUIDField=None).count() == 1
        assert model.objects.filter(
            UUIDField=UUID(int=7), DateTimeField=VALUES[models.DateTimeField]
        ).exists()
    finally:
        with connection.schema_editor() as editor:
            editor.delete_model(model)


def test_an_installation_in_use_is_replaced_only_when_told_to(tmp_path):
    add_samples()
    deleted_id = (newest := add("failures", vehicle="A", occurred_at="2025-07-01")).pk
    delete_record(newest, SYSTEM)
    rejected = ImportRun.objects.create().rejected_path
    rejected.parent.mkdir(parents=True)
    rejected.write_text("row,why")
    call_command("backup", path := tmp_path / "fleet.zip")
    saved = contents()
    rejected.unlink()
    add_samples("B")

    with pytest.raises(CommandError, match=r"not empty.*--force"):
        call_command("restore", path)
    assert Vehicle.objects.count() == 2
    call_command("restore", path, "--force")
    assert contents() == saved
    assert rejected.read_text() == "row,why"
    assert add("failures", vehicle="A", occurred_at="2025-08-01").pk > deleted_id


def test_any_damage_is_found_before_anything_is_touched(backup):
    whole, before = backup.read_bytes(), contents()
    places = [0, 10, *range(100, len(whole), len(whole) // 10), len(whole) - 1]
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    for damaged in (*flipped, whole[:-1], whole[:500], whole + b"\n", b"", b"code\nA\n"):
        backup.write_bytes(damaged)
        with pytest.raises(CommandError, match="damaged"):
            call_command("restore", backup, "--force")
    backup.unlink()
    with pytest.raises(CommandError, match="No such file"):
        call_command("restore", backup, "--force")
    assert contents() == before


@pytest.mark.parametrize("newer", [{"format": 2}, {"migrations": ["0001_initial", "9999_later"]}])
def test_a_newer_backup_is_refused_by_its_version(backup, newer):
    with tampered(backup) as members:
        members["manifest.json"] |= newer | {"version": "7.1.0"}
    with pytest.raises(CommandError, match=r"newer version \(7.1.0\)"):
        call_command("restore", backup, "--force")


@pytest.mark.slow
def test_a_restore_that_fails_halfway_changes_nothing(backup):
    with tampered(backup) as members:
        members["tables/fleet_vehicle.jsonl"] = b""
        members["manifest.json"]["tables"]["fleet_vehicle"]["rows"] = 0
    add_samples("B")
    before = contents()
    with pytest.raises(CommandError, match="fleet_vehicle"):
        call_command("restore", backup, "--force")
    assert contents() == before


def test_a_backup_replaces_only_a_backup_and_only_once_it_is_whole(backup, tmp_path, monkeypatch):
    (records := tmp_path / "records.csv").write_text("code\nA\n")
    for path, why in ((records, "not a backup"), (tmp_path, "not a backup"), (tmp_path / "a/b", "No such")):
        with pytest.raises(CommandError, match=why):
            call_command("backup", path)
    call_command("backup", backup)
    earlier = backup.read_bytes()

    def fill_the_disk(model, file):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(tables, "dump", fill_the_disk)
    with pytest.raises(CommandError, match="No space left"):
        call_command("backup", backup)
    assert (backup.read_bytes(), sorted(tmp_path.iterdir())) == (earlier, [backup, records])


def test_writers_do_not_wait_and_the_file_holds_one_moment(backup, monkeypatch):
    def write():
        add_samples(f"V{Vehicle.objects.count()}")
        connection.close()

    def dump_after_a_write(model, file, dump=tables.dump):
        if model.__name__ in ("Origin", "Vehicle", "Job"):
            (writer := threading.Thread(target=write)).start()
            writer.join()
        return dump(model, file)

    rows = {table: len(found) for table, found in contents().items()}
    monkeypatch.setattr(tables, "dump", dump_after_a_write)
    call_command("backup", backup)
    assert Failure.objects.count() == 4
    with archive.open_verified(backup) as (_archive, manifest):
        assert {name: table.rows for name, table in manifest.tables.items()}.items() <= rows.items()


@pytest.mark.slow
def test_memory_does_not_grow_with_the_table(tmp_path):
    vehicle, source = add("vehicles", code="A").pk, Source.objects.create(name="GPS").pk
    columns = [field.column for field in tables.fields_of(Reading)]

    def peak_bytes(first, count):
        times = (datetime.fromtimestamp(second, UTC) for second in range(first, count))
        with transaction.atomic():
            rows = ((vehicle, source, at, 1.0) for at in times)
            insert_rows(Reading, ["vehicle", "source", "time", "odometer_km"], rows)
        tracemalloc.start()
        with (tmp_path / "rows").open("w+b") as file, transaction.atomic():
            tables.dump(Reading, file)
            Reading.objects.all()._raw_delete("default")
            file.seek(0)
            assert tables.load(Reading, columns, file) == count
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(0, 4000) * 1.5 > peak_bytes(4000, 16_000)
