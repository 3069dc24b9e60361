import django.db.models.deletion
from django.db import migrations, models

import fleet.platform.models.fields


class Migration(migrations.Migration):
    dependencies = [("fleet", "0011_money")]

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table", models.CharField(max_length=40)),
                ("record_id", models.BigIntegerField()),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="file",
                    ),
                ),
                (
                    "note",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="note",
                    ),
                ),
                ("file", models.FileField(upload_to="")),
                ("thumbnail", models.FileField(blank=True, upload_to="")),
                ("size_bytes", models.PositiveIntegerField()),
                ("digest", models.CharField(max_length=64)),
                (
                    "origin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fleet.origin"
                    ),
                ),
            ],
            options={
                "verbose_name": "attachment",
                "constraints": [
                    models.UniqueConstraint(fields=("table", "record_id", "digest"), name="attached_once")
                ],
            },
        ),
    ]
