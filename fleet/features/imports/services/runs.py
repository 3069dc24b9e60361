"""Runs imports, one at a time: compare and stage at leisure, then publish all or nothing."""

import time
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from fleet.features.imports.files.errors import AmbiguityError, FileRefusedError
from fleet.features.imports.matching import pipeline
from fleet.features.imports.matching.pipeline import Comparison, Files, Progress, no_progress
from fleet.features.imports.models import ImportRun
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services.imported_rows import forget_rows
from fleet.features.imports.services.staging import Stage
from fleet.platform.access import Actor, Permission, new_origin
from fleet.platform.bulk import on_postgresql
from fleet.platform.locks import named_lock
from fleet.platform.models.origins import Origin
from fleet.records.kinds import Kind
from fleet.records.models import Change
from fleet.records.staleness import BulkWrite

ATTEMPTS = 3
PROGRESS_EVERY_S = 1.0
State = ImportRun.State


class ChangedMeanwhileError(Exception):
    """Someone wrote to a record between its comparison and the publishing."""


def import_lock(*, wait: bool = True) -> AbstractContextManager[bool]:
    return named_lock("import", wait=wait)


def check_allowed(actor: Actor, recipe: Recipe) -> None:
    actor.require(Permission.MANAGE)
    if recipe.create_vehicles or any(kind.is_shared for kind in pipeline.kinds_in_file(recipe.kind)):
        actor.require_whole_fleet()


def preview_import(
    files: Files, recipe: Recipe, actor: Actor, progress: Progress = no_progress
) -> Comparison:
    """What an import would do. Nothing is written."""
    check_allowed(actor, recipe)
    return pipeline.compare(files, recipe, actor, Stage(dry=True), Origin(), progress)


def import_file(
    path: Path,
    recipe: Recipe,
    actor: Actor,
    *,
    lookup_path: Path | None = None,
    progress: Progress = no_progress,
) -> ImportRun:
    """Imports here and now. The run comes back done, or failed because of its rows."""
    check_allowed(actor, recipe)
    with import_lock():
        fail_interrupted()
        run = ImportRun.objects.create(
            file_name=storable_name(path.name),
            lookup_name=storable_name(lookup_path.name) if lookup_path else "",
            recipe=recipe.as_json(),
            state=State.RUNNING,
            actor=actor.name,
            user_id=actor.user_id,
        )
        run_import(run, actor, path, lookup_path, progress)
    return run


def storable_name(name: str) -> str:
    return name.encode(errors="replace").decode().replace("\0", "")[-255:]


def fail_interrupted() -> None:
    """For whoever holds `import_lock`: a run that still seems to be going on has lost its process."""
    for run in ImportRun.objects.filter(state=State.RUNNING):
        _fail(run, _("The import was interrupted, and nothing was stored. It can be run again."))


def run_import(
    run: ImportRun, actor: Actor, path: Path, lookup_path: Path | None, progress: Progress = no_progress
) -> None:
    """The caller holds `import_lock`. Whatever goes wrong, the run is left failed and no record is stored."""
    recipe = Recipe.from_json(run.recipe)
    progress = _also_stored(progress, run)
    try:
        check_allowed(actor, recipe)
        files = pipeline.read_files(path, recipe, lookup_path, progress=progress)
        origin = new_origin(actor, run)
        for _attempt in range(ATTEMPTS):
            with suppress(IntegrityError, ChangedMeanwhileError):
                return _attempt_import(run, files, recipe, actor, origin, progress)
            forget_rows(run.pk)
        raise FileRefusedError(_("Others kept changing the same records, so nothing was stored. Try again."))
    except (FileRefusedError, PermissionDenied) as error:
        if isinstance(error, AmbiguityError):
            run.report = {"question": error.as_json()}
        _fail(run, str(error))
        raise
    except Exception:
        _fail(run, _("The import stopped on an unexpected error, and nothing was stored. See the log."))
        raise


def _attempt_import(
    run: ImportRun, files: Files, recipe: Recipe, actor: Actor, origin: Origin, progress: Progress
) -> None:
    last_change = latest_change()
    records = pipeline.kinds_in_file(recipe.kind)[0].table_model.objects
    last_id = records.aggregate(last=Max("pk"))["last"] or 0
    with Stage() as stage:
        comparison = pipeline.compare(files, recipe, actor, stage, origin, progress)
        work = comparison.work
        run.report = comparison.report().as_json()
        run.rejected_path.unlink(missing_ok=True)
        if work.row_log.faults:
            run.folder.mkdir(parents=True, exist_ok=True)
            work.row_log.write_rejected(run.rejected_path)
            if not recipe.skip_bad_rows:
                return _fail(run, _("Some rows were rejected, so nothing was stored."))
        progress(pipeline.PUBLISHING, len(files.table), len(files.table))
        with transaction.atomic():
            work.written.stale_vehicle_ids.update(comparison.new_names.get("vehicle", ()))
            publish(stage, comparison.kinds, last_change, work.written)
            run.state, run.error, run.new_names = State.DONE, "", comparison.new_names
            run.digest, run.latest_time = work.imports.digest, work.imports.latest_time
            added = records.filter(pk__gt=last_id, origin=origin).values_list("pk", flat=True)
            if first := added.order_by("pk").first():
                run.added_ids = {records.model._meta.db_table: [first, added.order_by("pk").last()]}
            run.save(
                update_fields=["state", "error", "new_names", "report", "digest", "latest_time", "added_ids"]
            )
    return None


def latest_change() -> int:
    return Change.objects.aggregate(last=Max("pk"))["last"] or 0


def publish(stage: Stage, kinds: list[Kind], last_change: int, written: BulkWrite) -> None:
    """Inside a transaction. `last_change` is the latest entry of the history when the staging began."""
    for kind in kinds:
        edited = stage.overwritten_ids(kind.model)
        if on_postgresql():
            list(
                kind.table_model.objects.filter(pk__in=edited)
                .select_for_update(no_key=True)
                .values_list("pk")
            )
        names = [each.name for each in kind.of_same_table]
        if Change.objects.filter(pk__gt=last_change, kind__in=names, record_id__in=edited).exists():
            raise ChangedMeanwhileError
        if kind.line_model:
            kind.line_model.objects.filter(**{f"{kind.line_parent}__in": edited}).delete()
    stage.publish()
    written.finish(kinds)


def _fail(run: ImportRun, why: str) -> None:
    run.state, run.error = State.FAILED, why
    run.save(update_fields=["state", "error", "report"])
    forget_rows(run.pk)


def _also_stored(progress: Progress, run: ImportRun) -> Progress:
    """Keeps the run's page informed, with a write now and then."""
    stored_at, stored_step = time.monotonic(), ""

    def report(step: str, done: int, total: int) -> None:
        nonlocal stored_at, stored_step
        progress(step, done, total)
        if step != stored_step or time.monotonic() - stored_at > PROGRESS_EVERY_S:
            ImportRun.objects.filter(pk=run.pk).update(step=step, rows_done=done, rows_total=total)
            stored_at, stored_step = time.monotonic(), step

    return report
