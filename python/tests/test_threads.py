import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from hedgerow import Schema

SOUP = Path("grammars/documents/soup.xml")
CALLS = {
    "load": lambda schema: Schema.load("grammars/recipe.rnc"),
    "infer": lambda schema: Schema.infer([SOUP]),
    "convert": lambda schema: schema.convert("xsd"),
    "simplify": Schema.simplify,
    "rewrite": lambda schema: schema.rewrite("stg"),
    "union": lambda schema: schema.union(schema),
    "intersect": lambda schema: schema.intersect(schema),
    "subtract": lambda schema: schema.subtract(schema),
    "compare": lambda schema: schema.compare(schema),
    "validate": lambda schema: schema.validate("<recipe/>"),
    "validate_files": lambda schema: schema.validate_files([SOUP]),
    "classify": Schema.classify,
    "sample": Schema.sample,
    "cover": Schema.cover,
    "minimal_sample": Schema.minimal_sample,
    "full_sample": Schema.full_sample,
    "graph": Schema.graph,
}


def lets_another_thread_run(call):
    """With no forced switches, a waiting thread gets the interpreter lock only if the call gives it up."""
    # A first call may import something, which gives up the lock to read files.
    call()
    gate = threading.Lock()
    has_run = []
    waiting = threading.Thread(target=lambda: has_run.append(gate.acquire()))
    usual = sys.getswitchinterval()
    gate.acquire()
    sys.setswitchinterval(1000)
    try:
        waiting.start()
        gate.release()
        # The system need not wake the other thread during any one call.
        for _ in range(1000):
            call()
            if has_run:
                return True
        return False
    finally:
        sys.setswitchinterval(usual)
        waiting.join()


@pytest.mark.parametrize("name", CALLS)
def test_the_lock_is_released(name):
    schema = Schema.load("grammars/recipe.rnc")
    assert lets_another_thread_run(lambda: CALLS[name](schema))


def test_the_probe_notices_a_call_that_keeps_the_lock():
    assert not lets_another_thread_run(lambda: sum(range(10_000)))


def test_threads_share_a_schema():
    schema = Schema.load("grammars/invoice.xsd")
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(schema.validate, schema.sample(16)))
