from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0024_damage"),
    ]

    operations = []
