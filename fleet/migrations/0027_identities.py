from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0026_sign_in"),
    ]

    operations = []
