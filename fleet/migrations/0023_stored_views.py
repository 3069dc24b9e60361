from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("fleet", "0022_signal_forecasts")]

    operations = [
        migrations.CreateModel(
            name="BlockRevision",
            fields=[
                ("block", models.BigIntegerField(primary_key=True, serialize=False)),
                ("revision", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="KeptView",
            fields=[
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("terms", models.JSONField()),
                ("inputs", models.JSONField()),
                ("parts", models.JSONField()),
                ("stale", models.BooleanField()),
                ("computed_at", models.DateTimeField()),
                ("took_s", models.FloatField()),
                ("opened_at", models.DateTimeField()),
            ],
        ),
    ]
