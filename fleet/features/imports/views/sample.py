"""The first rows of an upload: enough for the wizard's pages, which must not wait for a long file."""

from functools import lru_cache
from pathlib import Path
from zipfile import BadZipFile

from django.utils.translation import get_language

from fleet.features.imports.files import workbooks
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.files.tables import Table
from fleet.features.imports.matching.pipeline import Files, read_files, read_lookup
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import Recipe

FILE_TYPES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls"
SAMPLE_ROWS = 100_000


def sample_table(run: ImportRun) -> Table:
    recipe = Recipe.from_json(run.recipe)
    return _read(run.upload_path, recipe.kind, recipe.sheet, recipe.encoding, recipe.table_at, get_language())


def sample_files(run: ImportRun) -> Files:
    return Files(sample_table(run), read_lookup(run.lookup_path) if run.lookup_name else None)


def sheets_of(run: ImportRun) -> list[str]:
    try:
        return workbooks.sheet_names(run.upload_path) if workbooks.is_workbook(run.upload_path) else []
    except (FileRefusedError, BadZipFile):  # reading the rows says what is wrong
        return []


@lru_cache(maxsize=2)  # an upload never changes, and each step would read it again
def _read(path: Path, kind: str, sheet: str, encoding: str, table_at: str, _language: str) -> Table:
    recipe = Recipe(kind, sheet=sheet, encoding=encoding, table_at=table_at)
    return read_files(path, recipe, max_rows=SAMPLE_ROWS).table
