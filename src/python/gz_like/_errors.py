"""The exceptions that have no built-in counterpart."""

import gzip


class BadArchive(gzip.BadGzipFile):
    """The input is no archive, is damaged, or needs a newer release."""

    __module__ = "gz_like"


class OutputTooLarge(OSError):
    """The original is longer than `max_size`, which is its argument."""

    __module__ = "gz_like"

    def __str__(self) -> str:
        return f"the original is longer than the limit of {self.args[0]} bytes"
