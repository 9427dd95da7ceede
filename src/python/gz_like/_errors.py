"""The exceptions that have no built-in counterpart."""

import gzip


class BadArchive(gzip.BadGzipFile):
    """The input is no archive, is damaged, or needs a newer release."""

    __module__ = "gz_like"


class OutputTooLarge(OSError):
    """The original is longer than `max_size`."""

    __module__ = "gz_like"
