from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0011_money")]

    operations: list[migrations.operations.base.Operation] = []
