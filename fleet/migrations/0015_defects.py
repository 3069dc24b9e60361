import django.db.models.deletion
import django.db.models.functions.comparison
from django.db import migrations, models

import fleet.platform.models.fields
import fleet.platform.times


class Migration(migrations.Migration):
    dependencies = [("fleet", "0014_units")]

    operations = [
        migrations.AlterField(
            model_name="token",
            name="role",
            field=models.CharField(
                choices=[
                    ("viewer", "viewer"),
                    ("driver", "driver"),
                    ("mechanic", "mechanic"),
                    ("manager", "manager"),
                    ("device", "device"),
                ],
                max_length=20,
                verbose_name="role",
            ),
        ),
        migrations.AlterField(
            model_name="user",
            name="role",
            field=models.CharField(
                choices=[
                    ("viewer", "viewer"),
                    ("driver", "driver"),
                    ("mechanic", "mechanic"),
                    ("manager", "manager"),
                    ("administrator", "administrator"),
                ],
                default="viewer",
                max_length=20,
                verbose_name="role",
            ),
        ),
        migrations.CreateModel(
            name="VehicleCheck",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=64, unique=True)),
                ("checked_at", models.DateTimeField(db_index=True, verbose_name="checked")),
                ("answers", models.JSONField(default=list)),
                (
                    "origin",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="fleet.origin"
                    ),
                ),
                (
                    "vehicle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
            ],
            options={
                "verbose_name": "vehicle check",
            },
        ),
        migrations.CreateModel(
            name="Checklist",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "safety_items",
                    models.TextField(
                        blank=True,
                        help_text="One on a line. A defect in one of these is severe, and holds the vehicle back.",
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="safety items",
                    ),
                ),
                (
                    "other_items",
                    models.TextField(
                        blank=True,
                        help_text="One on a line.",
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="other items",
                    ),
                ),
                (
                    "model",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.vehiclemodel",
                        verbose_name="model",
                    ),
                ),
            ],
            options={
                "verbose_name": "checklist",
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.comparison.Coalesce(
                            "model", 0, output_field=models.BigIntegerField()
                        ),
                        name="one_checklist_of_a_model",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Defect",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True,
                        help_text="Left empty, it is given one.",
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="reference",
                    ),
                ),
                (
                    "reported_at",
                    models.DateTimeField(
                        db_index=True, validators=[fleet.platform.times.check_year], verbose_name="reported"
                    ),
                ),
                (
                    "date_only",
                    models.BooleanField(db_default=False, default=False, verbose_name="time of day unknown"),
                ),
                (
                    "description",
                    models.TextField(
                        validators=[fleet.platform.models.fields.check_text], verbose_name="description"
                    ),
                ),
                (
                    "severity",
                    models.CharField(
                        choices=[("minor", "minor"), ("major", "major"), ("severe", "severe")],
                        default="minor",
                        help_text="A severe defect marks the vehicle “do not release” until someone decides.",
                        max_length=6,
                        verbose_name="severity",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "open"),
                            ("deferred", "deferred"),
                            ("dismissed", "dismissed"),
                            ("closed", "closed"),
                        ],
                        default="open",
                        max_length=9,
                        verbose_name="status",
                    ),
                ),
                (
                    "deferred_until",
                    models.DateField(
                        blank=True,
                        help_text="On this day it is due again.",
                        null=True,
                        validators=[fleet.platform.times.check_year],
                        verbose_name="deferred until",
                    ),
                ),
                (
                    "decision_note",
                    models.CharField(
                        blank=True,
                        max_length=1000,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="note on the decision",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="defects",
                        to="fleet.job",
                    ),
                ),
                (
                    "origin",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.origin",
                    ),
                ),
                (
                    "system",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.system",
                        verbose_name="system",
                    ),
                ),
                (
                    "vehicle",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="defects",
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
                (
                    "found_in",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="defects",
                        to="fleet.vehiclecheck",
                    ),
                ),
            ],
            options={
                "verbose_name": "defect",
                "indexes": [models.Index(fields=["status", "vehicle"], name="defects_by_status")],
                "constraints": [models.UniqueConstraint(fields=("vehicle", "reference"), name="defect_key")],
            },
        ),
        migrations.AlterField(
            model_name="alert",
            name="kind",
            field=models.CharField(
                choices=[
                    ("readiness", "Readiness under target"),
                    ("failure_flow", "More failures than usual"),
                    ("residual_life", "Wear limit before the next check"),
                    ("overdue_service", "Overdue service"),
                    ("repeat_repair", "Repeat repair"),
                    ("fault_code", "Watched fault code"),
                    ("silent_tracker", "Silent tracker"),
                    ("severe_defect", "Severe defect"),
                ],
                max_length=20,
            ),
        ),
    ]
