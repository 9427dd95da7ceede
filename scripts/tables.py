"""Prints Markdown tables, row by row."""


def heading(*cells: str) -> None:
    print("\n| " + " | ".join(cells) + " |\n|---|" + "--:|" * (len(cells) - 1))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
