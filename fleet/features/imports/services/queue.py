"""Imports from the browser: kept as drafts while their mapping is made, then run in the background."""

import logging
import shutil
from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from fleet.features.imports.columns import fuel_cards
from fleet.features.imports.files.errors import FileRefusedError
from fleet.features.imports.models import ImportRun, SavedMapping
from fleet.features.imports.recipes import Recipe
from fleet.features.imports.services.runs import (
    check_allowed,
    fail_interrupted,
    import_lock,
    run_import,
    storable_name,
)
from fleet.features.imports.services.undo import check_undo, undo_import
from fleet.platform.access import Actor, Permission
from fleet.platform.background import wake
from fleet.platform.models.names import find_twin
from fleet.platform.models.origins import EntryPoint
from fleet.platform.models.people import User

logger = logging.getLogger(__name__)

KEEP_UPLOADS = timedelta(days=7)
State = ImportRun.State
EDITABLE = (State.DRAFT, State.FAILED)
M = TypeVar("M", ImportRun, SavedMapping)


def visible_runs(actor: Actor, rows: QuerySet[M]) -> QuerySet[M]:
    """A file may hold any depot's records, so someone limited to depots sees only their own."""
    return rows if actor.depot_ids is None else rows.filter(user=actor.user_id)


def start_draft(upload: UploadedFile, recipe: Recipe, actor: Actor) -> ImportRun:
    check_allowed(actor, recipe)
    run = ImportRun(
        file_name=storable_name(upload.name or ""),
        recipe=recipe.as_json(),
        actor=actor.name,
        user_id=actor.user_id,
    )
    _store(upload.chunks(), run.upload_path)
    run.save()
    return run


def change_recipe(run: ImportRun, recipe: Recipe) -> None:
    run.recipe = recipe.as_json()
    ImportRun.objects.filter(pk=run.pk, state__in=EDITABLE).update(recipe=run.recipe)


def set_lookup(run: ImportRun, name: str, content: Iterable[bytes]) -> None:
    """An empty name takes the second table away."""
    run.lookup_name = storable_name(name)
    if ImportRun.objects.filter(pk=run.pk, state__in=EDITABLE).update(lookup_name=run.lookup_name):
        _store(content, run.lookup_path)


def discard_draft(run: ImportRun) -> None:
    if ImportRun.objects.filter(pk=run.pk, state=State.DRAFT).delete()[0]:
        shutil.rmtree(run.folder, ignore_errors=True)


def save_mapping(name: str, run: ImportRun, headers: list[str], actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    name = find_twin(SavedMapping.objects.all(), "name", name) or name
    others = SavedMapping.objects.exclude(pk__in=visible_runs(actor, SavedMapping.objects.all()))
    if others.filter(name=name).exists():
        raise ValidationError(_("Someone else has a mapping of this name."))
    values: dict[str, Any] = {
        "recipe": run.recipe | {"skip_bad_rows": False, "edits": "", "follows": 0},
        "headers": headers,
        "lookup_name": run.lookup_name,
        "lookup_content": run.lookup_path.read_bytes() if run.lookup_name else b"",
    }
    SavedMapping.objects.update_or_create(
        name=name, defaults=values, create_defaults=values | {"user_id": actor.user_id}
    )


def apply_mapping(run: ImportRun, mapping: SavedMapping) -> None:
    change_recipe(run, Recipe.from_json(mapping.recipe))
    set_lookup(run, mapping.lookup_name, [bytes(mapping.lookup_content)])


def delete_mapping(mapping: SavedMapping, actor: Actor) -> None:
    actor.require(Permission.MANAGE)
    visible_runs(actor, SavedMapping.objects.filter(pk=mapping.pk)).delete()


@transaction.atomic
def queue_import(run: ImportRun, actor: Actor) -> None:
    check_allowed(actor, Recipe.from_json(run.recipe))
    ImportRun.objects.filter(pk=run.pk, state__in=EDITABLE).update(
        state=State.QUEUED, actor=actor.name, user=actor.user_id, error="", report={}, step="", rows_done=0
    )
    wake("imports")


def queue_undo(run: ImportRun, actor: Actor) -> None:
    check_undo(run, actor)
    done = ImportRun.objects.filter(pk=run.pk, state=State.DONE)
    done.update(state=State.UNDOING, undone_by=actor.user_id, error="")
    wake("imports")


def process_queue() -> None:
    if not ImportRun.objects.filter(state__in=(State.QUEUED, State.RUNNING, State.UNDOING)).exists():
        return
    with import_lock(wait=False) as our_turn:
        if not our_turn:
            return
        fail_interrupted()
        waiting = ImportRun.objects.filter(state__in=(State.QUEUED, State.UNDOING)).order_by("pk")
        while run := waiting.first():
            (_import if run.state == State.QUEUED else _undo)(run)


def clear_old_uploads() -> None:
    for run in ImportRun.objects.filter(state__in=EDITABLE, created_at__lt=timezone.now() - KEEP_UPLOADS):
        run.upload_path.unlink(missing_ok=True)
        run.lookup_path.unlink(missing_ok=True)
        discard_draft(run)


def _import(run: ImportRun) -> None:
    ImportRun.objects.filter(pk=run.pk).update(state=State.RUNNING)
    try:
        with suppress(FileRefusedError):  # the run says why
            run_import(run, _actor(run.user), run.upload_path, run.lookup_path if run.lookup_name else None)
    except PermissionDenied as error:
        ImportRun.objects.filter(pk=run.pk).update(state=State.FAILED, error=str(error))
    except Exception:
        logger.exception("Import %s failed", run.pk)
    if run.state == State.DONE:
        _draft_other_kind(run)
        run.upload_path.unlink(missing_ok=True)
        run.lookup_path.unlink(missing_ok=True)


def _draft_other_kind(run: ImportRun) -> None:
    """The rest of a fuel card's file waits as a draft, so that nobody has to find the file again."""
    recipe, unused = Recipe.from_json(run.recipe), run.report["unused"]
    if recipe.follows or not fuel_cards.other_header(recipe.kind, unused):
        return
    other = fuel_cards.other_recipe(recipe, run.report["columns"], unused)
    names = {name: getattr(run, name) for name in ("file_name", "lookup_name", "actor", "user_id")}
    draft = ImportRun(recipe=other.as_json() | {"follows": run.pk}, **names)
    shutil.copytree(run.folder, draft.folder, ignore=shutil.ignore_patterns(run.rejected_path.name))
    draft.save()


def _undo(run: ImportRun) -> None:
    why = _("The undo stopped on an unexpected error, and nothing was changed. See the log.")
    try:
        undo_import(run, _actor(run.undone_by))
    except ValidationError as error:
        why = " ".join(error.messages)
    except PermissionDenied as error:
        why = str(error)
    except Exception:
        logger.exception("The undo of import %s failed", run.pk)
    ImportRun.objects.filter(pk=run.pk, state=State.UNDOING).update(
        state=State.DONE, undone_by=None, error=why
    )


def _actor(user: User | None) -> Actor:
    """With the rights that the person has now, not those that they had on asking."""
    if user is None or not user.is_active:
        raise PermissionDenied(_("The account that asked for this is no longer active."))
    return Actor.for_user(user, EntryPoint.IMPORT)


def _store(content: Iterable[bytes], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines(content)
