import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
from django.db import migrations, models

import fleet.platform.models.fields
import fleet.platform.times


class Migration(migrations.Migration):
    dependencies = [("fleet", "0012_attachments")]

    operations = [
        migrations.AddField(
            model_name="alertrules",
            name="clock",
            field=models.CharField(
                choices=[("24h", "Round the clock"), ("shifts", "Shift hours")],
                db_default="24h",
                default="24h",
                max_length=6,
                verbose_name="hours that targets count",
            ),
        ),
        migrations.CreateModel(
            name="Booking",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "date",
                    models.DateField(
                        db_index=True, validators=[fleet.platform.times.check_year], verbose_name="day"
                    ),
                ),
                (
                    "work",
                    models.TextField(
                        blank=True,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="work, an item to a line",
                    ),
                ),
                (
                    "person",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="person",
                    ),
                ),
                (
                    "job",
                    models.CharField(
                        blank=True,
                        help_text="The reference of the job, once it has been started.",
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="job",
                    ),
                ),
                (
                    "kind",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.maintenancekind",
                        verbose_name="service",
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
                    "vehicle",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
            ],
            options={
                "verbose_name": "booking",
                "constraints": [models.UniqueConstraint(fields=("vehicle", "date"), name="booking_key")],
            },
        ),
        migrations.CreateModel(
            name="Holiday",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "date",
                    models.DateField(
                        help_text="No shift starts on this day. It is for one year.",
                        validators=[fleet.platform.times.check_year],
                        verbose_name="date",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        blank=True,
                        help_text="Left empty: all depots.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                        verbose_name="depot",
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
            ],
            options={
                "verbose_name": "holiday",
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.comparison.Coalesce(
                            "depot", 0, output_field=models.BigIntegerField()
                        ),
                        models.F("date"),
                        name="holiday_key",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="JobStage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "job",
                    models.CharField(
                        help_text="The reference of the vehicle's failure or maintenance job.",
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="job",
                    ),
                ),
                (
                    "time",
                    models.DateTimeField(validators=[fleet.platform.times.check_year], verbose_name="since"),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("waiting_for_bay", "Waiting for a bay"),
                            ("in_work", "In work"),
                            ("waiting_for_parts", "Waiting for parts"),
                            ("outside", "At an outside shop"),
                            ("done", "Done"),
                        ],
                        max_length=17,
                        verbose_name="stage",
                    ),
                ),
                (
                    "person",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="person",
                    ),
                ),
                (
                    "note",
                    models.CharField(
                        blank=True,
                        max_length=1000,
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="note",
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
                    "vehicle",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
            ],
            options={
                "verbose_name": "stage of a job",
                "verbose_name_plural": "stages of jobs",
                "indexes": [models.Index(fields=["time"], name="stages_by_time")],
                "constraints": [
                    models.UniqueConstraint(fields=("vehicle", "job", "time"), name="job_stage_key")
                ],
            },
        ),
        migrations.CreateModel(
            name="Shift",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "weekday",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "Monday"),
                            (2, "Tuesday"),
                            (3, "Wednesday"),
                            (4, "Thursday"),
                            (5, "Friday"),
                            (6, "Saturday"),
                            (7, "Sunday"),
                        ],
                        help_text="The day on which it starts. In files, 1 is Monday.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(7),
                        ],
                        verbose_name="weekday",
                    ),
                ),
                (
                    "starts",
                    models.CharField(
                        help_text="A local time, such as 08:00.", max_length=5, verbose_name="starts"
                    ),
                ),
                (
                    "ends",
                    models.CharField(
                        help_text="An end that is not after the start is on the next day.",
                        max_length=5,
                        verbose_name="ends",
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        blank=True,
                        help_text="Left empty: all depots.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fleet.depot",
                        verbose_name="depot",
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
            ],
            options={
                "verbose_name": "shift",
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.comparison.Coalesce(
                            "depot", 0, output_field=models.BigIntegerField()
                        ),
                        models.F("weekday"),
                        models.F("starts"),
                        name="shift_key",
                    )
                ],
            },
        ),
    ]
