"""The columns that hold ciphertext. A feature registers its own in its module `secrets`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection, models

from fleet.platform.registry import Registry


@dataclass(frozen=True)
class SecretPlace:
    """Each of `fields` is an encrypted field, or text or JSON with results of `encrypt` anywhere in it."""

    model: Any
    fields: Sequence[str]
    describe: Callable[[Any], str]  # says of a row which secret to enter again; empty if none need be
    url: Callable[[Any], str] | None = None  # of the page where that is done

    def stored(self) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Each row's primary key and its values as the database has them."""
        columns = [as_stored(self.model._meta.get_field(name)) for name in self.fields]
        for pk, *values in self.model._base_manager.order_by("pk").values_list("pk", *columns):
            yield pk, dict(zip(self.fields, values, strict=True))


SECRET_PLACES: Registry[SecretPlace] = Registry("secrets")


def as_stored(field: Any) -> Any:
    """For `values_list`: an encrypted field gives its ciphertext."""
    if hasattr(field, "plain_field"):
        return models.ExpressionWrapper(models.F(field.attname), field.plain_field)
    return field.attname


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def stored_texts() -> Iterator[str]:
    tables = connection.introspection.table_names()  # a migration may have yet to make some
    for place in SECRET_PLACES.values():
        if place.model._meta.db_table in tables:
            for _pk, values in place.stored():
                yield from texts_in(values)
