"""Markdown tables, whole or printed row by row."""

from collections.abc import Iterable, Sequence


def _line(cells: Sequence[str]) -> str:
    return "| " + " | ".join(cells) + " |\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]] = ()) -> str:
    rule = "|---|" + "--:|" * (len(headings) - 1) + "\n"
    return _line(headings) + rule + "".join(map(_line, rows))


def heading(*cells: str) -> None:
    print("\n" + table(cells), end="")


def row(*cells: str) -> None:
    print(_line(cells), end="", flush=True)
