"""The one error that the engine raises for input it cannot use."""


class InputError(ValueError):
    """Input that a method refuses. `field` is a path such as ``units[2].events[0]``, counted from 0."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"

    @property
    def key(self) -> str:
        """The top-level input at fault: ``units`` for ``units[2].end``."""
        return self.field.partition(".")[0].partition("[")[0]

    def inside(self, parent: str) -> "InputError":
        """The same error, as seen from the list or object that holds the value."""
        joint = "." if self.field and not self.field.startswith("[") else ""
        return InputError(f"{parent}{joint}{self.field}", self.message)
