from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0025_secrets"),
    ]

    operations = []
