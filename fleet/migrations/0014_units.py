import django.db.models.deletion
from django.db import migrations, models

import fleet.platform.models.fields
import fleet.platform.times


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0013_job_stages"),
    ]

    operations = [
        migrations.CreateModel(
            name="Unit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "serial",
                    models.CharField(
                        max_length=200,
                        unique=True,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="serial number",
                    ),
                ),
                (
                    "price",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            fleet.platform.models.fields.check_number,
                            fleet.platform.models.fields.check_not_negative,
                        ],
                        verbose_name="price",
                    ),
                ),
                (
                    "purchased_on",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[fleet.platform.times.check_year],
                        verbose_name="purchased on",
                    ),
                ),
                (
                    "warranty_until",
                    models.DateField(
                        blank=True,
                        help_text="Its last day under warranty.",
                        null=True,
                        validators=[fleet.platform.times.check_year],
                        verbose_name="warranty until",
                    ),
                ),
                (
                    "warranty_km",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            fleet.platform.models.fields.check_number,
                            fleet.platform.models.fields.check_not_negative,
                        ],
                        verbose_name="warranty up to age",
                    ),
                ),
                (
                    "initial_km",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            fleet.platform.models.fields.check_number,
                            fleet.platform.models.fields.check_not_negative,
                        ],
                        verbose_name="age before its first fitting",
                    ),
                ),
                (
                    "scrapped_on",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[fleet.platform.times.check_year],
                        verbose_name="scrapped on",
                    ),
                ),
                (
                    "component",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.component",
                        verbose_name="component",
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
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.supplier",
                        verbose_name="supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "serial unit",
                "ordering": ["serial"],
            },
        ),
        migrations.CreateModel(
            name="Fitting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "fitted_at",
                    models.DateTimeField(validators=[fleet.platform.times.check_year], verbose_name="fitted"),
                ),
                (
                    "removed_at",
                    models.DateTimeField(
                        blank=True,
                        help_text="Empty while it is fitted.",
                        null=True,
                        validators=[fleet.platform.times.check_year],
                        verbose_name="removed",
                    ),
                ),
                (
                    "removal",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("failed", "failed"),
                            ("worn", "worn out"),
                            ("planned", "replaced as planned"),
                            ("moved", "moved or stored"),
                        ],
                        default="",
                        max_length=7,
                        verbose_name="reason for removal",
                    ),
                ),
                (
                    "rebuilt",
                    models.BooleanField(
                        default=False,
                        help_text="It was rebuilt or retreaded before this fitting, so its age starts again.",
                        verbose_name="rebuilt",
                    ),
                ),
                (
                    "plain_dates",
                    models.CharField(blank=True, db_default="", default="", editable=False, max_length=60),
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
                    "position",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.position",
                        verbose_name="position",
                    ),
                ),
                (
                    "vehicle",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fittings",
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fittings",
                        to="fleet.unit",
                        verbose_name="serial number",
                    ),
                ),
            ],
            options={
                "verbose_name": "fitting",
                "indexes": [
                    models.Index(fields=["unit", "fitted_at"], name="fittings_of_unit"),
                    models.Index(
                        condition=models.Q(("removed_at", None)), fields=["vehicle"], name="open_fittings"
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("vehicle", "unit", "fitted_at"), name="fitting_key"),
                    models.CheckConstraint(
                        condition=models.Q(("removed_at__gte", models.F("fitted_at"))),
                        name="fitting_ends_after_start",
                    ),
                ],
            },
        ),
    ]
