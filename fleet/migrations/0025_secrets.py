from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0024_damage"),
    ]

    operations = [
        migrations.CreateModel(
            name="CurrentKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=8)),
            ],
        ),
    ]
