from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0015_defects")]

    operations: list[migrations.operations.base.Operation] = []
