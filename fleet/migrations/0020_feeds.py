from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0019_checkpoints")]

    operations: list[migrations.operations.base.Operation] = []
