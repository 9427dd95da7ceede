"""Checks and converts what callers pass."""

import operator
import sys
from typing import TYPE_CHECKING

from ._native import Dictionary

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

DEFAULT_LEVEL = 6
NO_LIMIT = 2**64 - 1


def as_bytes(data: "ReadableBuffer") -> bytes:
    """Copies any other buffer, since another thread could change it under the coder."""
    return data if isinstance(data, bytes) else memoryview(data).tobytes()


def prepared(dictionary: "Dictionary | ReadableBuffer | None") -> Dictionary | None:
    if dictionary is None or isinstance(dictionary, Dictionary):
        return dictionary
    return Dictionary(as_bytes(dictionary))


def count(name: str, value: int) -> int:
    if operator.index(value) < 0:
        raise ValueError(f"{name} must not be negative")
    return min(value, sys.maxsize)


def limit(name: str, value: int | None) -> int:
    return NO_LIMIT if value is None else count(name, value)
