from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0022_signal_forecasts")]

    operations: list[migrations.operations.base.Operation] = []
