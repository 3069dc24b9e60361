from django.db import models

from fleet.models.fields import text_field


class ImportRun(models.Model):
    file_name = text_field("file name", max_length=255, blank=True)

    def __str__(self) -> str:
        return self.file_name
