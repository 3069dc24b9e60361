"""schemathesis on the product's own OpenAPI document. For a deep run: FUZZ_EXAMPLES=100 FUZZ_SEED=7."""

import os
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import hypothesis
import pytest
import requests
import schemathesis
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.errors import FailureGroup
from schemathesis.specs.openapi import checks

from api.common import docs
from fleet.features.accounts.services.tokens import create_token
from fleet.platform.access import Actor
from fleet.results.models import VehicleResult
from tests.release.plausible import Plausible
from tests.world import bring_up_to_date, build_world

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "3"))
IS_DEEP = "FUZZ_EXAMPLES" in os.environ
SEED = int(os.environ.get("FUZZ_SEED", "1"))
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


def drawn(strategy, count):
    cases = []

    @hypothesis.seed(SEED)
    @hypothesis.settings(max_examples=count, phases=[hypothesis.Phase.generate], database=None)
    @hypothesis.given(strategy)
    def draw(case):
        cases.append(case)

    draw()
    return cases


def is_method(operation):
    return operation.method == "post" and "/methods/" in operation.path


def cases_of(operation):
    strategies = operation.get_strategies_from_examples()
    cases = [case for strategy in strategies for case in drawn(strategy, 1)]
    if is_method(operation) and not IS_DEEP:  # the engine's tests give each method bad input
        return cases
    cases += drawn(operation.as_strategy(GenerationMode.POSITIVE), EXAMPLES)
    if IS_DEEP or (operation.method in ("get", "post") and (operation.query or operation.body)):
        cases += drawn(operation.as_strategy(GenerationMode.NEGATIVE), EXAMPLES - 1)
    return cases


def first_document(server):
    """Three threads ask at once, since generating it is not thread-safe."""
    docs._document.cache_clear()
    with ThreadPoolExecutor() as pool:
        replies = list(pool.map(requests.get, [f"{server.url}/api/v1/schema/"] * 3))
    assert {(reply.status_code, reply.text) for reply in replies} == {(200, replies[0].text)}
    return replies[0]


@pytest.mark.slow
def test_no_request_gets_a_server_error_or_an_undocumented_reply(live_server, settings, tmp_path):
    settings.FLEET_DATA_DIR, settings.FLEET_REQUESTS_PER_MINUTE = tmp_path, 10**6
    build_world()
    session = requests.Session()
    headers = {"Authorization": f"Bearer {create_token(Actor.system(), name='a', role='manager', depots=[])}"}
    headers["Connection"] = "close"  # on a kept connection, Django's test server delays each reply by 40 ms
    document = first_document(live_server)
    operations = [each.ok() for each in schemathesis.openapi.from_dict(document.json()).get_all_operations()]

    cases = {operation: cases_of(operation) for operation in operations}
    plausible, faults, statuses = Plausible(SEED, document.text), {}, defaultdict(set)

    def send(case):
        reply = case.call(live_server.url, session, headers, allow_redirects=False, timeout=60)
        statuses[case.operation.label].add(reply.status_code)
        try:
            case.validate_response(reply, checks=CHECKS)
        except FailureGroup as group:
            faults.setdefault((case.operation.label, group.exceptions[0].title), group.message[:1500])

    def send_all(*methods, as_drawn=True):
        for operation in [each for each in operations if each.method in methods]:
            for case in cases[operation]:
                if as_drawn:
                    send(case)
                if not is_method(operation):
                    send(plausible.request(case))

    send_all("get")
    send_all("post")
    send_all("put", "patch")
    bring_up_to_date()
    send_all("get", as_drawn=False)  # now of whatever was accepted
    unworkable = list(VehicleResult.objects.exclude(error="").values_list("error", flat=True))
    send_all("delete")

    assert not faults, "\n".join(f"{label}: {message}" for (label, _), message in faults.items())
    assert not unworkable
    always_refused = [label for label, seen in statuses.items() if min(seen) >= 300]
    assert len(statuses) == len(operations) > 10 * len(always_refused), always_refused
