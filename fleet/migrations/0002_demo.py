from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Simulation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("size", models.PositiveIntegerField()),
                ("years", models.FloatField()),
                ("seed", models.BigIntegerField()),
                ("made_on", models.DateField()),
                ("time_zone", models.CharField(max_length=64)),
                ("vehicle_ids", models.JSONField(default=list)),
                ("reached", models.DateTimeField(null=True)),
                ("reaching", models.DateTimeField(null=True)),
                ("vehicles_done", models.PositiveIntegerField(default=0)),
                ("furnished", models.BooleanField(default=False)),
            ],
            options={
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_simulation")],
            },
        ),
    ]
