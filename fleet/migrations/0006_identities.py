from typing import Any

from django.db import migrations, models


def end_access_of_those_switched_off(apps: Any, schema_editor: Any) -> None:
    apps.get_model("fleet", "User").objects.filter(is_active=False).update(session_serial=1, link_serial=1)


def link_deleted_failures(apps: Any, schema_editor: Any) -> None:
    """1.0.0's history names the failure that each fault code was made."""
    changes = apps.get_model("fleet", "Change").objects
    for decision in changes.filter(kind="fault_codes", after__has_key="reference"):
        deletions = changes.filter(kind="failures", action="deleted", vehicle=decision.vehicle_id)
        for deletion in deletions.filter(pk__gt=decision.pk):
            if deletion.before["reference"] == decision.after["reference"]:
                code = {"model": "fleet.FaultCode", "id": decision.record_id}
                links = [
                    code | {"field": "status", "was": "failure", "became": "new"},
                    code | {"field": "failure_id", "was": deletion.record_id, "became": None},
                ]
                changes.filter(pk=deletion.pk).update(remains={"links": links})


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0005_suspended_alerts"),
    ]

    operations = [
        migrations.AlterModelManagers(
            name="user",
            managers=[],
        ),
        migrations.AddField(
            model_name="change",
            name="remains",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="faultsighting",
            name="device_id",
            field=models.CharField(blank=True, db_default="", default="", max_length=200),
        ),
        migrations.AddField(
            model_name="trackerassignment",
            name="made_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="user",
            name="link_serial",
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.AddField(
            model_name="user",
            name="session_serial",
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.RunPython(end_access_of_those_switched_off, migrations.RunPython.noop),
        migrations.RunPython(link_deleted_failures, migrations.RunPython.noop),
    ]
