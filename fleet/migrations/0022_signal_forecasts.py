from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0021_signals")]

    operations: list[migrations.operations.base.Operation] = []
