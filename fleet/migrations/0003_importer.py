import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import fleet.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0002_demo"),
    ]

    operations = [
        migrations.AddField(
            model_name="importrun",
            name="actor",
            field=models.CharField(default="", max_length=220),
        ),
        migrations.AddField(
            model_name="importrun",
            name="created_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
        migrations.AddField(
            model_name="importrun",
            name="error",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="importrun",
            name="folder_name",
            field=models.UUIDField(default=uuid.uuid4, editable=False),
        ),
        migrations.AddField(
            model_name="importrun",
            name="lookup_name",
            field=models.CharField(
                blank=True,
                max_length=255,
                validators=[fleet.models.fields.check_text],
                verbose_name="second table",
            ),
        ),
        migrations.AddField(
            model_name="importrun",
            name="new_names",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="importrun",
            name="recipe",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="importrun",
            name="report",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="importrun",
            name="rows_done",
            field=models.IntegerField(default=0),
        ),
        migrations.AddField(
            model_name="importrun",
            name="rows_total",
            field=models.IntegerField(default=0),
        ),
        migrations.AddField(
            model_name="importrun",
            name="state",
            field=models.CharField(
                choices=[
                    ("draft", "not started"),
                    ("queued", "waiting"),
                    ("running", "importing"),
                    ("done", "imported"),
                    ("failed", "not imported"),
                    ("undoing", "being undone"),
                    ("undone", "undone"),
                ],
                default="draft",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="importrun",
            name="step",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AddField(
            model_name="importrun",
            name="undone_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="importrun",
            name="user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AlterField(
            model_name="importrun",
            name="file_name",
            field=models.CharField(
                blank=True, max_length=255, validators=[fleet.models.fields.check_text], verbose_name="file"
            ),
        ),
        migrations.CreateModel(
            name="ImportedRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.BigIntegerField(db_index=True)),
                ("record_id", models.BigIntegerField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="fleet.importrun"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SavedMapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        unique=True,
                        validators=[fleet.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
                ("recipe", models.JSONField()),
                ("headers", models.JSONField(default=list)),
                (
                    "lookup_name",
                    models.CharField(
                        blank=True,
                        max_length=255,
                        validators=[fleet.models.fields.check_text],
                        verbose_name="second table",
                    ),
                ),
                ("lookup_content", models.BinaryField(default=b"")),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
    ]
