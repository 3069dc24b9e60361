"""The steps from a file to staged records. The command, the wizard's preview and its import all take them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.imports.columns import chosen_rows, earlier_imports, fuel_cards, mapping
from fleet.features.imports.columns.guess_keys import names_an_order
from fleet.features.imports.columns.guessing import in_miles
from fleet.features.imports.columns.row_log import REJECTED_HEADERS, Report, RowLog, RowStatus
from fleet.features.imports.columns.values import Typed, ValueReader, Values
from fleet.features.imports.files.columns import objects
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.files.tables import Table, read_table
from fleet.features.imports.files.text import quoted
from fleet.features.imports.matching.digests import digest_file, digest_rows, renumbered_test
from fleet.features.imports.matching.drafts import Drafts, Work
from fleet.features.imports.matching.keyed import compare_keyed
from fleet.features.imports.matching.keyless import Keyless
from fleet.features.imports.matching.memory import Imports
from fleet.features.imports.matching.names import Names
from fleet.features.imports.matching.readings import compare_readings
from fleet.features.imports.matching.reused_codes import with_former_holders
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import SHOP_LOG, Recipe
from fleet.features.imports.services.staging import Stage
from fleet.platform.access import Actor
from fleet.platform.models.origins import Origin
from fleet.platform.models.settings import FleetSettings
from fleet.platform.registry import Registry
from fleet.records.kinds import KINDS, Kind, PackedKind

Progress = Callable[[str, int, int], None]  # the step, the rows done, and all rows or 0 if not yet known
READING, CHECKING, PUBLISHING = "reading", "checking", "publishing"
_BULK_MATCHERS = {"readings": compare_readings}  # for kinds with too many rows to make a draft of each
PACKED_MATCHERS: Registry[Callable[[Typed, Work, list[str]], None]] = Registry(
    "importing"
)  # gets unused headers


def kinds_in_file(name: str) -> list[Kind]:
    """`name` is a recipe's kind."""
    return [KINDS[each] for each in (chosen_rows.JOB_KINDS if name == SHOP_LOG else [name])]


def no_progress(step: str, done: int, total: int) -> None:
    pass


@dataclass
class Files:
    table: Table
    lookup: Table | None = None

    def joined(self, recipe: Recipe, row_log: RowLog | None = None) -> Table:
        if self.lookup is None:
            return self.table
        return chosen_rows.with_lookup(
            self.table, self.lookup, recipe.lookup_key, row_log or RowLog(self.table)
        )


@dataclass
class Comparison:
    """A file compared with the stored records, its changes staged."""

    work: Work
    kinds: list[Kind]
    sources: list[mapping.Source]
    shown: Typed  # with names, not ids
    new_names: dict[str, list[int]]
    unused: list[str]
    date_orders: list[str]
    decimal_marks: dict[str, list[str]]

    def report(self) -> Report:
        columns = {source.name: str(source) for source in self.sources}
        return replace(
            self.work.row_log.report(),
            columns=columns,
            unused=self.unused,
            date_orders=self.date_orders,
            decimal_marks=self.decimal_marks,
        )


def read_files(
    path: Path,
    recipe: Recipe,
    lookup_path: Path | None = None,
    *,
    max_rows: int | None = None,
    progress: Progress = no_progress,
) -> Files:
    table = read_table(
        path,
        is_known=mapping.header_test(recipe),
        fits=mapping.table_test(recipe),
        sheet=recipe.sheet,
        table_at=recipe.table_at,
        encoding=recipe.encoding,
        max_rows=max_rows,
        progress=lambda rows: progress(READING, rows, 0),
    )
    return Files(table, read_lookup(lookup_path) if lookup_path else None)


def read_lookup(path: Path) -> Table:
    try:
        return read_table(path)
    except FileRefusedError as error:  # the recipe's options are for the main file, so nothing can be asked
        message = _("The second table cannot be used: %(why)s Save it alone, as CSV in UTF-8.")
        raise FileRefusedError(message % {"why": error}) from error


def compare(
    files: Files, recipe: Recipe, actor: Actor, stage: Stage, origin: Origin, progress: Progress = no_progress
) -> Comparison:
    fleet, row_log = FleetSettings.load(), RowLog(files.table)
    if fleet.uses_miles:
        row_log.labels = {name: in_miles(name) for name in mapping.columns_of(recipe.kind)}
    table = files.joined(recipe, row_log)
    recipe, sources = earlier_imports.settle_columns(table, recipe, actor, fleet, row_log.note)
    sources += mapping.wide_sources(table, recipe.kind, sources)
    mapping.check_sources(table, sources, recipe)
    rows_of = chosen_rows.choose_rows(table, recipe, row_log)
    progress(CHECKING, done := 0, len(table))
    reader = ValueReader(table, recipe, row_log, fleet.zone)
    shown = reader.read(sources)
    used = {header for source in reader.sources for header in source.headers}

    def advance(rows: int) -> None:
        nonlocal done
        progress(CHECKING, done := done + rows, len(table))

    names = Names(actor, row_log, stage, create_vehicles=recipe.create_vehicles)
    work = Work(actor, fleet, row_log, stage, names, origin, advance, recipe, _imports(table, recipe, reader))
    numbering = chosen_rows.numbering_headers(files.table)
    headers = {source.name: source.headers for source in reader.sources}
    work.vehicle_is_constant = not headers.get("vehicle")
    work.reference_numbers_rows = any(
        header in numbering and not names_an_order(header) for header in headers.get("reference", ())
    )
    typed = _with_ids(shown, recipe, rows_of, work)
    for kind_name, mask in rows_of.items():
        if isinstance(KINDS[kind_name], PackedKind):
            PACKED_MATCHERS[kind_name](
                typed, work, [header for header in table.columns if header not in used]
            )
            continue
        kind = KINDS[kind_name]
        keyed = _has_key(kind, typed, len(table))
        if kind.has_vehicle:  # jobs with a reference have a rule of their own, in `References`
            rows = mask & ~keyed if kind.in_shop_log else mask
            typed["vehicle"] = with_former_holders(kind, typed, rows, work)
        drafts = Drafts(kind, typed, work)
        if match := _BULK_MATCHERS.get(kind_name):
            match(drafts)
            continue
        if (mask & keyed).any():
            compare_keyed(drafts, mask & keyed)
        if (mask & ~keyed & row_log.having(RowStatus.PENDING)).any():
            _keyless(drafts, files.table, shown, used, numbering - used).compare(mask & ~keyed)
    kinds = [KINDS[name] for name in rows_of]
    if kinds[0].note_without_end and not {"finished_at", "downtime_known"} & set(typed):
        row_log.note(str(kinds[0].note_without_end))
    used |= {table.find(name) or "" for name in (*recipe.where, recipe.split_column)} | set(REJECTED_HEADERS)
    unused = [header for header in table.columns if header not in used]
    if not recipe.follows and (header := fuel_cards.other_header(recipe.kind, unused)):
        row_log.note(fuel_cards.offer(recipe.kind) % {"column": quoted(header)})
    new_names = names.stage_new(origin.pk)
    orders, marks = sorted(reader.date_orders), {reader.table.delimiter: sorted(reader.decimal_marks)}
    return Comparison(work, kinds, reader.sources, shown, new_names, unused, orders, marks)


def _imports(table: Table, recipe: Recipe, reader: ValueReader) -> Imports:
    kinds = kinds_in_file(recipe.kind)
    if kinds[0].name in _BULK_MATCHERS or isinstance(kinds[0], PackedKind):
        return Imports()
    names = {each.name for each in kinds[0].of_same_table} | {SHOP_LOG}
    read_as = ([(source.name, str(source)) for source in reader.sources], recipe.translations, recipe.split)
    now, typed = timezone.now(), reader.typed
    times = (at for name in ("started_at", "finished_at") if name in typed for at in typed[name].distinct)
    latest = max((at for at in times if at and at <= now), default=None)
    return Imports(earlier_imports.runs_of_source(table, names), digest_file(table, read_as), latest)


def _keyless(drafts: Drafts, table: Table, shown: Typed, used: set[str], numbering: set[str]) -> Keyless:
    kind, work = drafts.kind, drafts.work
    other_names = {}
    for column in kind.column.values():
        if column.type in mapping.NAME_TYPES and column.field in shown:
            model = kind.line_model if column in kind.line_columns else kind.model
            related = model._meta.get_field(column.field).related_model
            names = work.names.other_names(related)
            ids = {
                text: work.names.find(related, text)
                for text in shown[column.field].distinct
                if text and names
            }
            if found := {text: names[pk] for text, pk in ids.items() if pk in names}:
                other_names[column.field] = found
    digests = digest_rows(
        table,
        shown,
        used,
        kind,
        numbering=numbering,
        in_former_zones=drafts.plain_dates.in_former_zones(shown),
        other_names=other_names,
    )
    first_release = ImportRun.objects.filter(pk__in=work.imports.same_source, digest="")
    sizes = list(first_release.values_list("report__rows", flat=True)) if numbering else []
    return Keyless(drafts, digests, renumbered_test(numbering, max(sizes)) if sizes else None)


def _has_key(kind: Kind, typed: Typed, rows: int) -> np.ndarray:
    needed = [name for name in kind.key if name not in kind.optional_in_key]
    if not needed or needed[-1] not in typed:
        return np.zeros(rows, dtype=bool)
    return typed[needed[-1]].filled()


def _with_ids(shown: Typed, recipe: Recipe, rows_of: dict[str, np.ndarray], work: Work) -> Typed:
    typed = dict(shown)
    for column in mapping.columns_of(recipe.kind).values():
        if column.type not in mapping.NAME_TYPES:
            continue
        owners = [KINDS[name] for name in rows_of if column.name in KINDS[name].column]
        model = owners[0].line_model if column in owners[0].line_columns else owners[0].model
        field = model._meta.get_field(column.field)
        work.names.by_id(related := field.related_model)
        if field.blank and not field.null:  # rows that give no name share the empty one
            given = typed.get(column.field) or Values(
                objects([None]), np.zeros(len(work.row_log.table), np.int8)
            )
            typed[column.field] = Values(objects([name or "" for name in given.distinct]), given.codes)
        if values := typed.get(column.field):
            if recipe.kind == SHOP_LOG and len(owners) == 1:  # a system is a failure's, a kind maintenance's
                codes = np.where(rows_of[owners[0].name], values.codes, len(values.distinct))
                values = Values(np.append(values.distinct, [None]), codes)
            typed[column.field] = work.names.resolve(related, column, values)
    return typed
