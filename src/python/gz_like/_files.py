"""Archives as file objects."""

import builtins
import io
import os
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, overload

from . import _native
from ._arguments import DEFAULT_LEVEL, count, limit, prepared
from ._native import PIECE
from ._raw import RawReader, RawWriter

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, SupportsRead, SupportsWrite
    from typing_extensions import Unpack

    Source: TypeAlias = StrOrBytesPath | SupportsRead[bytes]
    Target: TypeAlias = StrOrBytesPath | SupportsWrite[bytes]

MODES = {action + kind for action in "rwax" for kind in ("", "b", "t")}


class Keywords(TypedDict, total=False):
    delta: float | None
    block_size: int | None
    dictionary: "_native.Dictionary | ReadableBuffer | None"
    threads: int | None
    memory: int | None
    max_size: int | None


class Writer(io.BufferedWriter):
    """A flush ends a block, unless `close` makes it. So the bytes stay those of `compress`."""

    def __init__(self, raw: RawWriter) -> None:
        super().__init__(raw, PIECE)
        self._end_block = raw.end_block
        self.is_closing = False

    def flush(self) -> None:
        super().flush()
        if not self.is_closing:
            self._end_block()

    def close(self) -> None:
        self.is_closing = True
        super().close()


class TextWriter(io.TextIOWrapper):
    def close(self) -> None:
        if isinstance(self.buffer, Writer):
            self.buffer.is_closing = True
        super().close()


@overload
def open(
    filename: "Source",
    mode: Literal["r", "rb"] = ...,
    level: int = ...,
    **keywords: "Unpack[Keywords]",
) -> io.BufferedReader: ...
@overload
def open(
    filename: "Target",
    mode: Literal["w", "wb", "a", "ab", "x", "xb"],
    level: int = ...,
    **keywords: "Unpack[Keywords]",
) -> io.BufferedWriter: ...
@overload
def open(
    filename: "Source | Target",
    mode: Literal["rt", "wt", "at", "xt"],
    level: int = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    **keywords: "Unpack[Keywords]",
) -> io.TextIOWrapper: ...
@overload
def open(
    filename: "Source | Target",
    mode: str,
    level: int = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    **keywords: "Unpack[Keywords]",
) -> io.BufferedReader | io.BufferedWriter | io.TextIOWrapper: ...
def open(
    filename: "Source | Target",
    mode: str = "rb",
    level: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    delta: float | None = None,
    block_size: int | None = None,
    dictionary: "_native.Dictionary | ReadableBuffer | None" = None,
    threads: int | None = None,
    memory: int | None = None,
    max_size: int | None = None,
) -> io.BufferedReader | io.BufferedWriter | io.TextIOWrapper:
    """Open an archive, given as a path or as a binary file object, which is then left open.

    `mode` is "r", "w", "x" or "a", followed by "b" (the default) or "t". Appending joins a new
    archive to those in the file. The keywords are those of `compress` and `decompress`, but
    `threads` defaults to 2 for reading a file by its path, and otherwise to 1.
    """
    if mode not in MODES:
        raise ValueError(f"Invalid mode: {mode!r}")
    action, is_text = mode[0], mode.endswith("t")
    # All is checked before a file is opened, which may empty it.
    if is_text:
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are not supported in binary mode")
    if max_size is not None and action != "r":
        raise ValueError("max_size applies only to reading")
    dictionary = prepared(dictionary)
    options = _native.Options(level, delta, block_size, dictionary)
    threads = None if threads is None else count("threads", threads)
    memory, max_size = limit("memory", memory), limit("max_size", max_size)

    file, owns_file = _binary_file(filename, action)
    if threads is None:
        # Reading ahead could wait on a pipe, or cost a download.
        threads = 2 if action == "r" and owns_file and file.seekable() else 1
    if action == "r":
        decoder = _native.Decoder(file, threads, memory, max_size, dictionary)
        reader: io.BufferedReader = io.BufferedReader(RawReader(file, owns_file, decoder), PIECE)
        return io.TextIOWrapper(reader, encoding, errors, newline) if is_text else reader
    writer = Writer(RawWriter(file, owns_file, _native.Encoder(file, options, threads, memory)))
    return TextWriter(writer, encoding, errors, newline) if is_text else writer


def _binary_file(filename: object, action: str) -> tuple[Any, bool]:
    """The file, and whether it was opened here."""
    # Before paths, since some file objects can also pass for one.
    if hasattr(filename, "read" if action == "r" else "write"):
        return filename, False
    if isinstance(filename, str | bytes | os.PathLike):
        return builtins.open(filename, action + "b", buffering=0), True
    raise TypeError("filename must be a str, bytes or path object, or a file")
