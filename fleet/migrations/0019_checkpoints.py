import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0018_replacement_plans"),
    ]

    operations = [
        migrations.AddField(
            model_name="stalemark",
            name="since_s",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="stalemark",
            name="until_s",
            field=models.FloatField(null=True),
        ),
        migrations.CreateModel(
            name="Checkpoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_s", models.FloatField()),
                ("rows", models.IntegerField()),
                ("pins", models.BinaryField()),
                ("data", models.BinaryField()),
                (
                    "vehicle",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="fleet.vehicle",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("vehicle", "start_s"), name="checkpoint_key")
                ],
            },
        ),
    ]
