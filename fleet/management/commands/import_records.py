import csv
import shutil
import sys
import time
from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.management import CommandError

from fleet.features.imports.columns.job_totals import COST_PER
from fleet.features.imports.columns.row_log import STATUS_LABELS, Report
from fleet.features.imports.files.dates import ORDERS
from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError, JoinError
from fleet.features.imports.files.numbers import MARKS
from fleet.features.imports.files.text import quoted
from fleet.features.imports.matching.pipeline import read_files
from fleet.features.imports.models import ImportRun, SavedMapping
from fleet.features.imports.recipes import EDITS, MATCH_ON, SHOP_LOG, Recipe
from fleet.features.imports.services.runs import import_file, preview_import
from fleet.management.base import FleetCommand
from fleet.platform.access import Actor
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.settings import FleetSettings
from fleet.records.kinds import KINDS

PROGRESS_EVERY_S = 2.0
_PLAIN_OPTIONS = (
    "sheet",
    "encoding",
    "date_order",
    "decimal",
    "lookup_key",
    "split_column",
    "table_at",
    "time_zone",
    "cost_per",
    "match_on",
    "edits",
)
_SWITCHES = ("create_vehicles", "skip_bad_rows")


class Command(FleetCommand):
    help = "Imports a CSV, TSV, XLSX or XLS file: all of its rows, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        many: dict[str, Any] = {"action": "append", "default": []}
        add("kind", choices=[*KINDS, SHOP_LOG], help=f"{SHOP_LOG} is a log of failures and maintenance")
        add("file", help="- reads standard input")
        add("--dry-run", action="store_true", help="report, but store nothing")
        add("--skip-bad-rows", action="store_true", help="store the other rows")
        add("--create-vehicles", action="store_true", help="add the vehicles that are not known")
        add(
            "--map",
            **many,
            metavar="OURS=THEIRS",
            help="A+B joins or adds up, A*B multiplies; OURS= leaves it out",
        )
        add("--set", **many, metavar="OURS=VALUE", help="one value for every row")
        add("--where", **many, metavar="THEIRS=V1,V2", help="only the rows with one of these values")
        add("--translate", **many, metavar="OURS:CODE=VALUE", help="the code * stands for any other")
        add(
            "--guess",
            action=BooleanOptionalAction,
            help="know columns by their names and values (the default)",
        )
        add("--date-order", choices=ORDERS, help="for dates such as 03/04/2025")
        add("--decimal", choices=MARKS, help="for numbers such as 1,234")
        add("--encoding", help="such as utf-8 or windows-1251")
        add("--sheet", help="of a workbook that has several")
        add("--table-at", metavar="ROW", help="the row of the header, in a file with several tables")
        add("--time-zone", metavar="NAME", help="of times without an offset, such as Europe/Kyiv or UTC+2")
        add("--cost-per", choices=COST_PER, help="job, if each line repeats its job's total")
        add("--match-on", choices=MATCH_ON, help="date: a row without a reference corrects that day's job")
        add(
            "--edits",
            choices=EDITS,
            help="people's: keep them even where the file changed too, or overwrite all",
        )
        add("--lookup", metavar="FILE", help="a second table, whose columns are joined to the rows")
        add("--lookup-on", dest="lookup_key", metavar="THEIRS[=SECOND]", help="the column that joins them")
        add("--split-by", dest="split_column", metavar="THEIRS", help=f"for {SHOP_LOG}: the type of job")
        add("--failures", **many, metavar="V1,V2", help="its values that are failures; * for any other")
        add("--maintenance", **many, metavar="V1,V2", help="its values that are maintenance")
        add("--mapping", metavar="NAME", help="start from a mapping that was saved in the browser")
        add("--rejected", metavar="FILE", help="write the rejected rows here, with their reasons")

    def handle(self, *args: Any, **options: Any) -> None:
        self._shown_at = time.monotonic()
        self._quiet = options["verbosity"] == 0
        saved = _saved_mapping(options["mapping"], options["kind"])
        recipe = _recipe(options, saved)
        try:
            with _paths(options, saved) as (path, lookup_path):
                report, run = self._run(path, lookup_path, recipe, options)
        except AmbiguityError as error:
            raise CommandError(f"{error} Add {' or '.join(error.flags)}.") from error
        except JoinError as error:
            raise CommandError(f"{error} Add --lookup-on COLUMN.") from error
        except (FileRefusedError, OSError) as error:
            raise CommandError(str(error)) from error
        if report.faults and not recipe.skip_bad_rows:
            self._print(_reading(report))
            raise CommandError("\n".join(_refusal(report)))
        self._print([*_reading(report), *_updates(report), *_faults(report), *_outcome(report, run)])

    def _run(
        self, path: Path, lookup_path: Path | None, recipe: Recipe, options: dict[str, Any]
    ) -> tuple[Report, ImportRun | None]:
        actor = Actor.system(entry_point=EntryPoint.IMPORT)
        rejected = Path(options["rejected"]) if options["rejected"] else None
        if rejected and (rejected.resolve() == path.resolve() or not rejected.resolve().parent.is_dir()):
            raise CommandError("--rejected needs a file of its own, in a folder that exists.")
        if options["dry_run"]:
            files = read_files(path, recipe, lookup_path, progress=self._progress)
            comparison = preview_import(files, recipe, actor, self._progress)
            if rejected and comparison.work.row_log.faults:
                comparison.work.row_log.write_rejected(rejected)
            return comparison.report(), None
        run = import_file(path, recipe, actor, lookup_path=lookup_path, progress=self._progress)
        if rejected and run.rejected_path.exists():
            shutil.copyfile(run.rejected_path, rejected)
        return Report(**run.report), run

    def _progress(self, step: str, done: int, total: int) -> None:
        if not self._quiet and time.monotonic() - self._shown_at > PROGRESS_EVERY_S:
            self._shown_at = time.monotonic()
            share = f" of {total:,}" if total else ""
            self.stderr.write(f"{step.capitalize()}: {done:,}{share} rows", style_func=str)

    def _print(self, lines: list[str]) -> None:
        for line in () if self._quiet else lines:
            self.stdout.write(line)


def _saved_mapping(name: str | None, kind: str) -> SavedMapping | None:
    if not name:
        return None
    fitting = {each.name: each for each in SavedMapping.objects.filter(recipe__kind=kind)}
    if name not in fitting:
        raise CommandError(f"There is no mapping {name!r} for {kind}. Saved: {', '.join(fitting) or 'none'}.")
    return fitting[name]


def _recipe(options: dict[str, Any], saved: SavedMapping | None) -> Recipe:
    recipe = Recipe.from_json(saved.recipe) if saved else Recipe(options["kind"])
    for name in (*_PLAIN_OPTIONS, *_SWITCHES):
        setattr(recipe, name, options[name] or getattr(recipe, name))
    recipe.fleet_zone = str(FleetSettings.load().zone)
    recipe.guess = recipe.guess if options["guess"] is None else options["guess"]
    recipe.columns |= dict(_pairs(options, "map", "OURS=THEIRS"))
    recipe.constants |= dict(_pairs(options, "set", "OURS=VALUE"))
    for header, listed in _pairs(options, "where", "THEIRS=V1,V2"):
        recipe.where.setdefault(header, []).extend(_values(listed))
    for target, value in _pairs(options, "translate", "OURS:CODE=VALUE"):
        name, colon, code = target.partition(":")
        if not colon:
            raise CommandError(f"--translate takes OURS:CODE=VALUE, not {target}={value}.")
        recipe.translations.setdefault(name, {})[code] = value
    for kind in ("failures", "maintenance"):
        recipe.split |= {value: kind for listed in _listed(options[kind]) for value in _values(listed)}
    if (recipe.split or recipe.split_column) and recipe.kind != SHOP_LOG:
        raise CommandError(f"Only the kind {SHOP_LOG} can be split. To choose rows, use --where.")
    return recipe


def _listed(given: str | list[str]) -> list[str]:
    return [given] if isinstance(given, str) else given


def _pairs(options: dict[str, Any], flag: str, form: str) -> Iterator[tuple[str, str]]:
    for text in _listed(options[flag]):
        name, sign, value = text.partition("=")
        if not sign or not name.strip():
            raise CommandError(f"--{flag} takes {form}, not {text!r}.")
        yield name.strip(), value.strip()


def _values(listed: str) -> list[str]:
    """Also the text as a whole, since a value may hold a comma."""
    return [listed, *next(csv.reader([" ".join(listed.splitlines())], skipinitialspace=True))]


@contextmanager
def _paths(options: dict[str, Any], saved: SavedMapping | None) -> Iterator[tuple[Path, Path | None]]:
    """Files are read more than once, so a pipe's content is first put in one."""
    with TemporaryDirectory() as folder, ExitStack() as stack:
        path = Path(options["file"])
        if str(path) == "-" or path.is_fifo():
            pipe = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            with (path := Path(folder, "standard input")).open("wb") as copy:
                shutil.copyfileobj(pipe, copy)
        lookup_path = Path(options["lookup"]) if options["lookup"] else None
        if not lookup_path and saved and saved.lookup_name:
            (lookup_path := Path(folder, "saved table")).write_bytes(saved.lookup_content)
        yield path, lookup_path


def _reading(report: Report) -> list[str]:
    """How the file was read, where that is not plain from its header."""
    mapped = [f"{ours} = {theirs}" for ours, theirs in report.columns.items() if ours != theirs]
    lines = [f"Columns: {', '.join(mapped)}"] if mapped else []
    lines += [f"Not used: {', '.join(report.unused)}"] if report.unused else []
    return lines + report.notes


def _updates(report: Report) -> list[str]:
    lines = []
    for update in report.updates:
        before, after = update["before"], update["after"]
        changes = [
            f"{name} {_shown(before.get(name))} -> {_shown(value)}"
            + " (was edited by hand)" * (name in update["edited"])
            for name, value in after.items()
            if value != before.get(name)
        ]
        lines += [f"Row {update['row']} updates {'; '.join(changes)}"] * bool(changes and update["row"])
    return lines


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, dict):
        return " ".join(f"{name}={_shown(each)}" for name, each in value.items() if each not in (None, False))
    return (
        f"{value:.12g}"
        if isinstance(value, float)
        else "empty"
        if value in (None, "")
        else quoted(str(value))
    )


def _faults(report: Report) -> list[str]:
    more = report.counts["rejected"] - len(report.faults)
    lines = [f"Row {number}, {fault}" for number, fault in report.faults]
    return lines + [f"... and {more:,} more. --rejected FILE writes them all."] * (more > 0)


def _refusal(report: Report) -> list[str]:
    lines = [f"{report.counts['rejected']:,} of {report.rows:,} rows were rejected, so nothing was stored."]
    advice = "Mend them, or add --skip-bad-rows to store the others."
    if any(fault.startswith("vehicle") and "no vehicle" in fault for _number, fault in report.faults):
        advice += " --create-vehicles adds the vehicles that are not known."
    return [*lines, *_faults(report), advice]


def _outcome(report: Report, run: ImportRun | None) -> list[str]:
    counts = ", ".join(f"{report.counts[name]} {label}" for name, label in STATUS_LABELS.items())
    lines = [f"{report.rows} rows: {counts}."]
    if report.records:
        lines.append(f"New records: {', '.join(f'{kind} {n}' for kind, n in report.records.items())}.")
    return [*lines, f"To take it back: undo_import {run.pk}" if run else "Dry run: nothing was stored."]
