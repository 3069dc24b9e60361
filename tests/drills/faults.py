"""The production stack as plain processes, and the ways in which it is broken."""

import os
import signal
import time
from contextlib import ExitStack, closing, contextmanager

import httpx

from fleet.results.rebuild.draining import RECOMPUTE_LOCK
from tests.drills.checks import assert_nothing_lost
from tests.drills.clients import CLIENTS, Clients
from tests.drills.postgres import Postgres
from tests.fixtures.processes import Installation, Redis

WRITES = 40  # before a fault, during it, and after it


class Stack:
    def __init__(self, site, postgres, redis):
        self.site, self.postgres, self.redis = site, postgres, redis
        self.web = site.gunicorn()
        self.start_worker()
        site.celery("beat")
        self.clients = Clients(site.api())

    def start_worker(self):
        self.worker = self.site.celery("worker", "--concurrency", "2")

    def drill(self, fault):
        """Returns the replies that the clients got while the part was dead."""
        with self.clients.writing():
            self.clients.wait_for(WRITES)
            replies = fault(self)
            self.clients.wait_for(WRITES)
        assert_nothing_lost(self.site, self.clients)
        return replies


@contextmanager
def production_stack(folder):
    with ExitStack() as cleanup:
        postgres = cleanup.enter_context(closing(Postgres()))
        redis = cleanup.enter_context(closing(Redis(folder)))
        site = Installation(folder, DATABASE_URL=postgres.url, REDIS_URL=redis.url)
        cleanup.callback(site.stop)
        yield Stack(site, postgres, redis)


def _kill(process):
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def kill_worker_in_mid_job(stack):
    claim = (
        f"SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 2 AND classid = {RECOMPUTE_LOCK}"
    )
    deadline = time.monotonic() + 180
    while True:  # frozen first, so that the claim that is seen is still held at the kill
        os.killpg(stack.worker.pid, signal.SIGSTOP)
        if stack.postgres.rows(claim) and stack.postgres.rows(claim):
            break
        os.killpg(stack.worker.pid, signal.SIGCONT)
        assert time.monotonic() < deadline, "the worker never claimed a block"
        time.sleep(0.07)
    _kill(stack.worker)
    replies = stack.clients.wait_for(WRITES)
    stack.start_worker()
    return replies


def kill_redis(stack):
    stack.redis.close()
    replies = stack.clients.wait_for(WRITES)
    assert {status for status, _ in replies} <= {200, 201}
    stack.redis.start()
    return replies


def kill_postgresql(stack):
    stack.postgres.kill()
    replies = stack.clients.wait_for(2 * CLIENTS, [503])
    assert httpx.get(f"{stack.site.url}/healthz").status_code == 503
    assert httpx.get(stack.site.url, cookies={"sessionid": "0" * 32}).status_code == 503
    stack.postgres.start()
    return replies


def kill_web_server(stack):
    _kill(stack.web)
    replies = stack.clients.wait_for(CLIENTS, [None])
    stack.web = stack.site.gunicorn()
    return replies


FAULTS = (kill_worker_in_mid_job, kill_redis, kill_postgresql, kill_web_server)


def share_sqlite(site, writes):
    site.serve()
    clients = Clients(site.api())
    with clients.writing():
        replies = clients.wait_for(writes)
    assert set(clients.statuses()) <= {200, 201}, clients.breaks
    assert_nothing_lost(site, clients)
    assert "database is locked" not in site.log("serve")
    return replies
