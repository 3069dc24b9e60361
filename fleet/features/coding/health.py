"""Failures whose system is only in their text, and what a merge does to the codes."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fleet.features.coding.selectors.suggestions import uncoded_failures
from fleet.features.coding.services.merging import prepare_merge
from fleet.features.health.checks import Check, register_check
from fleet.features.health.selectors.impact import RankedFindings, ranked
from fleet.features.health.selectors.survey import Survey
from fleet.features.health.services.merges import BEFORE_MERGE
from fleet.ui import kit


class Finding(NamedTuple):
    failures: int
    with_text_only: int
    confident: int
    key: str = "uncoded"


def _find(survey: Survey) -> list[Finding]:
    uncoded = uncoded_failures(survey.selection)
    return [Finding(*uncoded)] if uncoded.is_many else []


def _rank(survey: Survey, found: list[Finding]) -> RankedFindings:
    return ranked(found, lambda finding: finding.with_text_only * survey.days_per_job)


BEFORE_MERGE.add("job_codes", prepare_merge)
register_check(
    Check(
        "uncoded",
        _("Failures with a text and no system"),
        _("They are missing from the figures by system and by part. Their text may supply both."),
        _find,
        [
            kit.Column("with_text_only", _("Without a system"), "integer"),
            kit.Column("failures", _("All failures"), "integer"),
            kit.Column("confident", _("Confident suggestions"), "integer"),
        ],
        link=(_("Review the suggestions…"), lambda _finding: reverse("job-codes")),
        rank=_rank,
    ),
    order=65,
)
