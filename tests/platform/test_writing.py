import gc
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection, transaction

from fleet.platform.writing import Cause, try_write


def test_a_write_that_gave_up_leaves_nothing_that_stalls_another_thread(transactional_db):
    if connection.vendor != "sqlite":
        pytest.skip("SQLite's own lock")
    gave_up = threading.Event()

    def give_up_then_wait():
        with closing(connection):
            cause = try_write(lambda: None)
            gave_up.set()
            with transaction.atomic():
                return cause

    gc.disable()
    with ThreadPoolExecutor(2) as pool, closing(sqlite3.connect(connection.settings_dict["NAME"])) as other:
        try:
            other.execute("BEGIN IMMEDIATE")
            writer = pool.submit(give_up_then_wait)
            assert gave_up.wait(30)
            time.sleep(0.1)  # for the writer to begin its wait
            pool.submit(gc.collect).result(timeout=30)
            assert not writer.done()
        finally:
            gc.enable()
            other.rollback()
    assert writer.result() is Cause.LOCKED
