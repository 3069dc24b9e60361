"""The manual's commands and examples run as written, and its links lead somewhere."""

import csv
import json
import re
import shlex
import sys
from contextlib import ExitStack
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import httpx
import pytest

from tests.fixtures.processes import Installation, eventually, free_port, scratch_database
from tests.release.examples import EXAMPLES, Run
from tests.release.manual import PAGES, anchors_of, blocks_of, links_of, prose_of

DATA_READERS = {
    "json": json.loads,
    "xml": lambda code: ElementTree.fromstring(f"<all>{code}</all>"),
    "csv": lambda code: list(zip(*csv.reader(code.splitlines()), strict=True)),
}
# methods.md is generated from docstrings, whose examples tests/core/methods/test_every_method.py runs.
BLOCKS = [block for page in PAGES if page.name != "methods.md" for block in blocks_of(page)]
CODE = [block for block in BLOCKS if block.language not in DATA_READERS]


def block_of(key):
    page, piece = key
    found = [block for block in CODE if block.page.name == page and piece in block.code]
    assert len(found) == 1, f"{len(found)} blocks of {page} hold {piece!r}"
    return found[0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_relative_link_and_anchor_resolves(page):
    def resolves(link):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    assert [link for link in links_of(page) if not resolves(link)] == []
    assert not re.search("^ *(```|~~~)", prose_of(page), re.M), "a block that these tests cannot read"


def test_each_block_is_run_or_has_a_reason_not_to_be():
    listed = set(map(block_of, EXAMPLES))
    unlisted = [f"{block.page.name}: {block.code}" for block in CODE if block not in listed]
    assert not unlisted, "Add to tests/release/examples.py:\n" + "\n".join(unlisted)


def test_each_block_of_data_is_well_formed():
    for block in set(BLOCKS) - set(CODE):
        assert DATA_READERS[block.language](block.code) is not None


@pytest.mark.slow
def test_the_examples_run_and_give_what_the_text_states(new_installation, tmp_path, subtests):
    installation = new_installation()
    installation.serve()
    with installation.api() as api:
        environment = terminal(installation, api.headers["Authorization"].split()[1], tmp_path / "home")
        for number, (key, example) in enumerate(EXAMPLES.items()):
            if not isinstance(example, Run):
                continue
            with subtests.test(": ".join(key)):
                for route, record in example.given.items():
                    api.post(route, json=record).raise_for_status()
                block, shell = block_of(key), Installation(tmp_path / str(number))
                shell.env, shell.port = environment, free_port() if example.serves else installation.port
                output = run(block, example, shell)
                for result in example.states:
                    assert holds(prose_of(block.page), result), f"the page no longer says {result}"
                for result in example.states + example.prints:
                    assert holds(output, result), f"{result} is not in: {output}"


def holds(text, result):
    """Whatever the spacing. 0.7 is not found in 0.75, but 0.7… is."""
    end = "" if result.endswith("…") else r"(?!\d|\.\d)"
    return re.search(r"\s*".join(map(re.escape, result.rstrip("…").split())) + end, text)


def terminal(installation, token, home):
    """The environment of someone who has the command and a token. Any refusal makes `curl` fail."""
    home.mkdir()
    (home / ".curlrc").write_text('fail-with-body\nsilent\nshow-error\nnoproxy = "*"\n')
    for name, program in (("fleet-reliability", installation.program), ("python", [sys.executable])):
        (home / name).write_text(f'#!/bin/sh\nexec {shlex.join(program)} "$@"\n')
        (home / name).chmod(0o755)
    path = f"{home}:{installation.env['PATH']}"
    return installation.env | {"PATH": path, "CURL_HOME": str(home), "TOKEN": token}


def run(block, example, shell):
    for each in blocks_of(block.page):
        if each.file:
            (shell.folder / each.file).write_text(each.code, encoding="utf-8")
    with ExitStack() as stack:
        stack.callback(shell.stop)
        if block.language == "python":
            command = python_command(block.code + example.then, shell.folder)
        else:
            assert block.language == "sh"
            command = [
                "bash",
                "-euo",
                "pipefail",
                "-c",
                localised(block.code, shell.port, stack) + example.then,
            ]
        process = shell.start("output", *command)
        if example.serves:
            eventually(lambda: process.poll() is not None or login_page(example.serves, shell.port))
            assert process.poll() is None, shell.log("output")
        else:
            assert process.wait(timeout=240) == 0, shell.log("output")
    return shell.log("output")


def python_command(code, folder):
    path = folder / ("example.txt" if code.startswith(">>>") else "example.py")
    path.write_text(code, encoding="utf-8")
    return [sys.executable, *(["-m", "doctest"] if ">>>" in code else []), path.name]


def localised(code, port, stack):
    """The only changes to a block: its port, the address that it listens on, and its database."""
    code = code.replace(":8000", f":{port}").replace("0.0.0.0", "127.0.0.1")
    code = re.sub(r"fleet-reliability serve\b", rf"\g<0> --port {port}", code)
    return re.sub(r"postgresql://\S+", lambda _: shlex.quote(stack.enter_context(scratch_database())), code)


def login_page(public_url, port):
    """Asked for on loopback, with the headers that a proxy at the public address would send."""
    public = urlsplit(public_url)
    headers = {"Host": public.netloc, "X-Forwarded-Proto": public.scheme, "X-Forwarded-For": "127.0.0.1"}
    return httpx.get(f"http://127.0.0.1:{port}/login/", headers=headers, timeout=60).raise_for_status()
