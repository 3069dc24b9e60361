from django.db import models


class CurrentKey(models.Model):
    """One row, which names the key that secrets are encrypted with. The name is a digest, not the key."""

    name = models.CharField(max_length=8, blank=True)  # empty until the first secret is stored
    traces_left = models.BooleanField(default=False)  # of clear text, in the database's free space

    def __str__(self) -> str:
        return self.name

    @classmethod
    def read(cls) -> str:
        return cls.objects.values_list("name", flat=True).first() or ""
