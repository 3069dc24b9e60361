"""Why a whole file cannot go in. Faults of single rows are not exceptions: see `ledger`."""

import shlex


class FileRefusedError(Exception):
    """The message names the cause and, where there is one, the remedy."""


class AmbiguityError(FileRefusedError):
    """The file can be read in two ways. `option` is the field of the recipe that settles it."""

    def __init__(self, message: str, *, option: str, choices: tuple[str, ...]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices

    @property
    def flags(self) -> list[str]:
        return [f"--{self.option.replace('_', '-')} {shlex.quote(choice)}" for choice in self.choices]
