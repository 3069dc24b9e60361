import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import fleet.platform.models.fields


class Migration(migrations.Migration):
    dependencies = [("fleet", "0017_budget")]

    operations = [
        migrations.CreateModel(
            name="SavedPlan",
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
                        validators=[fleet.platform.models.fields.check_text],
                        verbose_name="name",
                    ),
                ),
                ("depot_ids", models.JSONField(blank=True, null=True)),
                ("one_model", models.BooleanField(default=False)),
                ("scope", models.TextField(blank=True)),
                ("plan", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("saved_by", models.CharField(max_length=200)),
                ("saved_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "verbose_name": "replacement plan",
                "ordering": ["-saved_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="ReplacementPin",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="year")),
                (
                    "vehicle",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="fleet.vehicle",
                        verbose_name="vehicle",
                    ),
                ),
            ],
        ),
    ]
