import django.db.models.deletion
from django.db import migrations, models

import fleet.platform.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0015_defects"),
    ]

    operations = [
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("sent", "sent"),
                            ("paid", "paid"),
                            ("refused", "refused"),
                            ("waived", "not to be claimed"),
                        ],
                        max_length=7,
                        verbose_name="status",
                    ),
                ),
                ("status_on", models.DateField(verbose_name="since")),
                (
                    "claimed",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            fleet.platform.models.fields.check_number,
                            fleet.platform.models.fields.check_not_negative,
                        ],
                        verbose_name="amount claimed",
                    ),
                ),
                (
                    "paid",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            fleet.platform.models.fields.check_number,
                            fleet.platform.models.fields.check_not_negative,
                        ],
                        verbose_name="amount paid",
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
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="claim", to="fleet.job"
                    ),
                ),
            ],
            options={
                "verbose_name": "warranty claim",
            },
        ),
    ]
