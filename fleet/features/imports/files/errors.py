"""Why a whole file cannot go in. Faults of single rows are not exceptions: see `row_log`."""

import shlex
from typing import Any


class FileRefusedError(Exception):
    """The message names the cause and, where there is one, the remedy."""


class JoinError(FileRefusedError):
    """It is not clear which column joins the second table."""


class AmbiguityError(FileRefusedError):
    """The file can be read in two ways. `option` is the field of the recipe that settles it."""

    def __init__(self, message: str, *, option: str, choices: tuple[str, ...]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices

    def as_json(self) -> dict[str, Any]:
        return {"message": str(self), "option": self.option, "choices": self.choices}

    @property
    def flags(self) -> list[str]:
        return [f"--{self.option.replace('_', '-')} {shlex.quote(choice)}" for choice in self.choices]


class ColumnChoiceError(AmbiguityError):
    """Several of the file's columns fit one of ours, which is `option`. An empty choice leaves it out."""

    @property
    def flags(self) -> list[str]:
        return [f"--map {shlex.quote(f'{self.option}={choice}')}" for choice in self.choices]
