"""Prints the requirements of `make test-lowest`: each dependency at its lower bound, and the test tools."""

import re
import tomllib
from pathlib import Path

LINTERS = re.compile(r"ruff|mypy|-stubs|^types-")


def lowest_requirements():
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
    for requirement in project["dependencies"]:
        versions, semicolon, marker = requirement.partition(";")
        yield versions.replace(">=", "==") + semicolon + marker
    yield from (tool for tool in project["optional-dependencies"]["dev"] if not LINTERS.search(tool))


if __name__ == "__main__":
    print(*lowest_requirements(), sep="\n")
