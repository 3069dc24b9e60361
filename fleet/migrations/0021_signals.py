from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("fleet", "0020_feeds")]

    operations: list[migrations.operations.base.Operation] = []
