from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0014_units")]

    operations: list[migrations.operations.base.Operation] = []
