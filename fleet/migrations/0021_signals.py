import django.db.models.deletion
from django.db import migrations, models

import fleet.platform.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0020_feeds"),
    ]

    operations = [
        migrations.CreateModel(
            name="Signal",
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
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=40,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="unit",
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[("condition", "condition"), ("duty", "duty")],
                        default="condition",
                        help_text="Condition tells how a part is. Duty tells how hard it works: load, speed or weather.",
                        max_length=10,
                        verbose_name="role",
                    ),
                ),
                (
                    "lower_limit",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[fleet.platform.models.fields.check_number],
                        verbose_name="lower limit",
                    ),
                ),
                (
                    "upper_limit",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[fleet.platform.models.fields.check_number],
                        verbose_name="upper limit",
                    ),
                ),
                (
                    "component",
                    models.ForeignKey(
                        blank=True,
                        null=True,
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
                    "position",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.position",
                        verbose_name="position",
                    ),
                ),
            ],
            options={
                "verbose_name": "signal",
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("count", models.BigIntegerField(default=0)),
                ("first_us", models.BigIntegerField(default=0)),
                ("last_us", models.BigIntegerField(default=0)),
                ("last_value", models.FloatField(default=0)),
                ("revision", models.BigIntegerField(default=0)),
                ("rewinds", models.BinaryField(default=b"")),
                (
                    "vehicle",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.vehicle",
                    ),
                ),
                (
                    "signal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="series", to="fleet.signal"
                    ),
                ),
            ],
            options={
                "verbose_name": "series of samples",
                "verbose_name_plural": "series of samples",
                "constraints": [models.UniqueConstraint(fields=("vehicle", "signal"), name="series_key")],
            },
        ),
        migrations.CreateModel(
            name="SampleBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_us", models.BigIntegerField()),
                ("last_us", models.BigIntegerField()),
                ("count", models.IntegerField()),
                ("total", models.FloatField()),
                ("lowest", models.FloatField()),
                ("highest", models.FloatField()),
                ("open_to", models.CharField(blank=True, max_length=220)),
                ("hours", models.BinaryField(null=True)),
                ("data", models.BinaryField(null=True)),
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
                    "vehicle",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
                (
                    "signal",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.signal",
                        verbose_name="signal",
                    ),
                ),
            ],
            options={
                "verbose_name": "block of samples",
                "verbose_name_plural": "blocks of samples",
                "indexes": [
                    models.Index(fields=["vehicle", "signal", "last_us", "first_us"], name="blocks_in_time"),
                    models.Index(
                        condition=models.Q(("open_to", ""), _negated=True),
                        fields=["vehicle", "signal"],
                        name="open_blocks",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="ReportedValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("format", models.CharField(max_length=10)),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
                ("last_value", models.FloatField(null=True)),
                (
                    "last_device",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="device",
                    ),
                ),
                ("seen_at", models.DateTimeField(null=True)),
                (
                    "factor",
                    models.FloatField(
                        default=1,
                        validators=[fleet.platform.models.fields.check_number],
                        verbose_name="multiply by",
                    ),
                ),
                (
                    "offset",
                    models.FloatField(
                        default=0,
                        validators=[fleet.platform.models.fields.check_number],
                        verbose_name="then add",
                    ),
                ),
                (
                    "signal",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="fleet.signal",
                        verbose_name="signal",
                    ),
                ),
            ],
            options={
                "verbose_name": "reported value",
                "constraints": [
                    models.UniqueConstraint(fields=("format", "name"), name="reported_value_key")
                ],
            },
        ),
    ]
