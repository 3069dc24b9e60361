"""With a made-up next version, which has one migration more."""

import sys
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.test import override_settings

import fleet.migrations
from fleet.management.installation import prepare
from fleet.platform.backup import archive, schema
from fleet.platform.models.names import Depot
from fleet.platform.models.vehicles import Vehicle
from tests.records.samples import add_samples

LATER = """
from django.db import migrations, models

class Migration(migrations.Migration):
    dependencies = [("fleet", "{last}")]
    operations = [
        migrations.AddField("depot", "motto", models.TextField(db_default="")),
        migrations.RunSQL("UPDATE fleet_depot SET motto = name", ""),
    ]
"""


@pytest.fixture
def next_version(transactional_db, tmp_path, monkeypatch, settings):
    settings.FLEET_DATA_DIR = tmp_path
    (package := tmp_path / "next_migrations").mkdir()
    (package / "__init__.py").write_text(f"__path__ += {list(fleet.migrations.__path__)}")
    (package / "9999_later.py").write_text(LATER.format(last=schema.applied_migrations()[-1]))
    monkeypatch.syspath_prepend(tmp_path)
    yield override_settings(MIGRATION_MODULES={"fleet": package.name})
    sys.modules.pop(package.name, None)


def mottoes():
    with connection.cursor() as cursor:
        cursor.execute("SELECT motto FROM fleet_depot")
        return cursor.fetchall()


def test_an_old_backup_is_migrated_and_is_also_the_way_back(next_version, tmp_path):
    add_samples()
    with next_version:
        call_command("backup", old := tmp_path / "old.zip")
        assert "9999_later" not in schema.applied_migrations()
        call_command("restore", old, "--force")
        assert mottoes() == [("North",)]
    for command in (["recompute"], ["backup", tmp_path / "new.zip"]):
        with pytest.raises(CommandError, match="newer version"):
            call_command(*command)
    call_command("restore", old, "--force")
    prepare()
    assert Vehicle.objects.get().depot.name == "North"


@pytest.mark.postgres
def test_a_table_that_an_older_restore_left_behind_does_not_stop_the_next_upgrade(
    transactional_db, tmp_path, settings
):
    settings.FLEET_DATA_DIR = tmp_path
    MigrationRecorder(connection).migration_qs.filter(app="usersessions").delete()
    prepare()
    assert schema.is_up_to_date()


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL's operator takes this backup")
def test_an_upgrade_takes_a_backup_first_and_waits_for_one_that_works(next_version, tmp_path):
    add_samples()
    deleted_id = Depot.objects.create(name="closed").pk
    Depot.objects.filter(pk=deleted_id).delete()
    before = schema.applied_migrations()
    with next_version:
        (tmp_path / "backups").touch()
        with pytest.raises(CommandError, match="nothing was upgraded"):
            prepare()
        assert schema.applied_migrations() == before
        (tmp_path / "backups").unlink()

        call_command("export_records", "vehicles", stdout=StringIO())
        assert mottoes() == [("North",)]
        assert Depot.objects.create(name="new").pk > deleted_id
        call_command("migrate", verbosity=0)
        call_command("migrate", "fleet", before[-1], verbosity=0)
    [backup] = (tmp_path / "backups").iterdir()
    with archive.open_verified(backup) as (_archive, manifest):
        assert (manifest.migrations, manifest.tables["fleet_vehicle"].rows) == (before, 1)
