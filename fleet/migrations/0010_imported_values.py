from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def mark_plain_ends(apps: Any, schema_editor: Any) -> None:
    """1.0.0 did not keep how an end came. After a start without a time of day, a midnight was a date too."""
    apps.get_model("fleet", "Job").objects.filter(date_only=True).update(plain_dates="finished_at started_at")


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0009_submissions"),
    ]

    operations = [
        migrations.AddField(
            model_name="downtime",
            name="plain_dates",
            field=models.CharField(blank=True, db_default="", default="", editable=False, max_length=60),
        ),
        migrations.AddField(
            model_name="importrun",
            name="added_ids",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="importrun",
            name="digest",
            field=models.CharField(default="", max_length=32),
        ),
        migrations.AddField(
            model_name="importrun",
            name="latest_time",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="job",
            name="plain_dates",
            field=models.CharField(blank=True, db_default="", default="", editable=False, max_length=60),
        ),
        migrations.CreateModel(
            name="ImportedValues",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                ("record_id", models.BigIntegerField(db_index=True)),
                ("row", models.JSONField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="fleet.importrun"
                    ),
                ),
            ],
        ),
        migrations.RunPython(mark_plain_ends, migrations.RunPython.noop),
    ]
