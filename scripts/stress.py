#!/usr/bin/env python3
"""Measure gz-like where size against speed does not tell: odd inputs, long pipes, memory, threads,
δ and everyday tasks. Prints Markdown tables. TEXT is a text file of 16 MiB or more, and LOGS a file
of logs in which "error" occurs. Needs GNU time."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from tables import heading, row

MIB = 1 << 20
LEVELS = ["-1", "-6", "-9"]

Command = list[str | Path]


def run(*commands: Command) -> float:
    """The seconds that the commands take, side by side."""
    start = time.perf_counter()
    children = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
    statuses = [child.wait() for child in children]
    if any(statuses):
        sys.exit(f"failed: {commands}")
    return time.perf_counter() - start


def search(program: Command, archive: Path) -> float:
    """Through a pipe, since grep stops at the first match if its output goes nowhere."""
    start = time.perf_counter()
    subprocess.check_output([*program, "-c", "error", archive])
    return time.perf_counter() - start


def filled(unit: bytes, size: int) -> bytes:
    return (unit * (size // len(unit) + 1))[:size]


def fibonacci(size: int) -> bytes:
    before, last = b"a", b"ab"
    while len(last) < size:
        before, last = last, last + before
    return last[:size]


def orders(size: int, form: str) -> bytes:
    """Whole lines of `form`, filled in with a counter, a time, a known name and two numbers."""
    generator, lines, seconds = random.Random(2), bytearray(), 1_700_000_000
    cities = ["".join(generator.choices("aeiklmnorst", k=7)) for _ in range(200)]
    while len(lines) < size:
        seconds += generator.randrange(5)
        stamp = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(seconds))
        price, count = generator.random() * 90, generator.randrange(5000)
        lines += form.format(
            seconds % 99991, stamp, generator.choice(cities), price, count
        ).encode()
    return bytes(lines)


class Stress:
    def __init__(self, binary: Path, text: bytes, logs: Path, scratch: Path) -> None:
        self.binary, self.text, self.logs, self.scratch = binary, text, logs, scratch
        self.noise = random.Random(1).randbytes

    def both_ways(self, data: bytes, level: str) -> list[Command]:
        """The commands that compress `data` and that decompress it; the thread count is open."""
        original, archive = self.scratch / "original", self.scratch / "archive"
        original.write_bytes(data)
        run([self.binary, level, "-f", "-o", archive, original])
        return [[self.binary, level, "-c", original], [self.binary, "-dc", archive]]

    def times(self, data: bytes, level: str) -> list[float]:
        return [min(run([*way, "-T1"]) for _ in range(3)) for way in self.both_ways(data, level)]

    def odd_inputs(self) -> None:
        size, generator = 8 * MIB, random.Random(3)

        def made_of(part: Callable[[int], str]) -> bytes:
            text, at = bytearray(), 0
            while len(text) < size:
                text += part(at).encode()
                at += 1
            return bytes(text)

        def number(limit: int) -> int:
            return generator.randrange(limit)

        shapes: dict[str, Callable[[int], str]] = {
            "a table of short numbers": lambda at: f"{number(999)}" + ",\n"[at % 20 == 19],
            "5,000 columns": lambda at: f"{number(9999)}" + ",\n"[at % 5000 == 4999],
            "keys that never repeat": lambda at: f'"k{at}":{number(99)},',
            "nesting without end": lambda at: f'{{"a":[{at % 10},',
            "tags that never repeat": lambda at: f"<t{at}>{at % 7}</t{at}>",
            "log lines that never repeat": lambda at: f"w{number(99999):x} " + "\n" * (at % 9 == 0),
        }
        inputs = {
            "zeros": bytes(size),
            "`abab`": filled(b"ab", size),
            "UTF-16 spaces": filled(b" \0", size),
            "the Fibonacci word": fibonacci(size),
            "one line again and again": filled(b"2001-02-03 04:05:06 the same again\n", size),
            "random bytes, twice": self.noise(size // 2) * 2,
            **{name: made_of(part) for name, part in shapes.items()},
        }
        heading("input", "time to compress", "time to decompress")
        for name, data in inputs.items():
            rounds = [self.times(data, "-6") + self.times(self.text[:size], "-6") for _ in range(3)]
            best = [min(column) for column in zip(*rounds, strict=True)]
            row(name, *(f"{best[way] / best[2 + way]:.2f}×" for way in (0, 1)))

    def long_records(self) -> None:
        forms = {
            "CSV": "{},{},{},{:.2f},{}\n",
            "log": "{1} INFO order {0} from {2}: price={3:.2f}, {4} bytes sent\n",
        }
        heading("input", "MB", "size", "compress MB/s", "peak MiB")
        archive, report = self.scratch / "archive", self.scratch / "peak"
        for name, form in forms.items():
            # Longer than a block, so that no block gains from its coming again.
            lines = orders(50_000_000, form)
            for copies in (1, 10):
                command = ["time", "-f", "%M", "-o", str(report), str(self.binary), "-T1"]
                start = time.perf_counter()
                with (
                    archive.open("wb") as output,
                    subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output) as child,
                ):
                    assert child.stdin
                    child.stdin.writelines([lines] * copies)
                seconds, size = time.perf_counter() - start, copies * len(lines)
                run([self.binary, "-t", archive])
                share, peak = archive.stat().st_size / size, int(report.read_text()) / 1024
                row(
                    name,
                    str(50 * copies),
                    f"{share:.2%}",
                    f"{size / 1e6 / seconds:.0f}",
                    f"{peak:.0f}",
                )

    def peak_mib(self, command: Command) -> str:
        """Asks GNU time, since a direct child would inherit this script's own peak."""
        report = self.scratch / "peak"
        run(["time", "-f", "%M", "-o", report, *command, "-T1"])
        return f"{int(report.read_text()) / 1024:.0f}"

    def memory(self) -> None:
        digits = bytes(b"0123456789,;\n"[byte % 13] for byte in range(256))
        inputs = {
            "1 KB": self.text[:1000],
            "text": filled(self.text, 32 * MIB),
            "random digits": self.noise(32 * MIB).translate(digits),
            "7-bit noise": self.noise(32 * MIB).translate(bytes(range(128)) * 2),
        }
        ways = [f"{level} {way}" for level in LEVELS for way in ("compress", "decompress")]
        heading("input", *ways)
        for name, data in inputs.items():
            peaks = [self.peak_mib(way) for level in LEVELS for way in self.both_ways(data, level)]
            row(name, *peaks)

    def scaling(self) -> None:
        heading("task", "speed on 2 threads", "speed of 2 processes")
        for size in (10, 160):
            ways = self.both_ways(filled(self.text[: 16 * MIB], size * MIB), "-6")
            for name, command in zip(("compress", "decompress"), ways, strict=True):
                one, two = [*command, "-T1"], [*command, "-T2"]
                rounds = [(run(one), run(two), run(one, one) / 2) for _ in range(3 + 200 // size)]
                alone, *shared = map(min, zip(*rounds, strict=True))
                gains = (f"{alone / seconds:.2f}×" for seconds in shared)
                row(f"{name} {size} MiB", *gains)

    def delta(self) -> None:
        deltas, original = ["1", "0.5", "0.16", "0.01", "0.001"], self.scratch / "original"
        original.write_bytes(self.text[: 16 * MIB])

        def printed(*words: str | Path) -> bytes:
            return subprocess.check_output([self.binary, *words])

        heading("δ", *deltas)
        reports = (printed("groups", "--json", "--letters=64K", "--delta", x) for x in deltas)
        row("groups for 65,536 letters", *(f"{json.loads(text)['groups']:,}" for text in reports))
        for way in "--method=plain", *LEVELS:
            sizes = (len(printed(way, "--delta", x, "-c", original)) for x in deltas)
            row(f"`{way}`", *(f"{size:,}" for size in sizes))

    def against_gzip(self) -> None:
        noise, folder = self.scratch / "noise", self.scratch / "small"
        noise.write_bytes(self.noise(64 * MIB))
        folder.mkdir()
        files = [folder / str(index) for index in range(2000)]
        for index, file in enumerate(files):
            file.write_bytes(self.text[index * 8000 :][:2048])

        def small_files(program: Command) -> float:
            for archive in folder.glob("*.*"):
                archive.unlink()
            os.sync()
            return run([*program, "-k", *files])

        ours, theirs = self.scratch / "logs.gzl", self.scratch / "logs.gz"
        ours.write_bytes(subprocess.check_output([self.binary, "-c", self.logs]))
        theirs.write_bytes(subprocess.check_output(["gzip", "-c", self.logs]))
        tasks: dict[str, list[Callable[[], float]]] = {
            "Compress 64 MiB of random bytes": [
                lambda: run([self.binary, "-c", noise]),
                lambda: run(["gzip", "-c", noise]),
            ],
            "Compress 2,000 files of 2 KB, with `-k`": [
                lambda: small_files([self.binary]),
                lambda: small_files(["gzip"]),
            ],
            f"Search {self.logs.stat().st_size / 1e6:.0f} MB of records, beside zgrep": [
                lambda: search([self.binary, "--grep"], ours),
                lambda: search(["zgrep"], theirs),
            ],
        }
        heading("task", "gz-like, seconds", "gzip, seconds")
        for name, pair in tasks.items():
            rounds = [[task() for task in pair] for _ in range(7)]
            row(name, *(f"{min(column):.3f}" for column in zip(*rounds, strict=True)))


def main() -> None:
    parts = ["against_gzip", "scaling", "memory", "long_records", "odd_inputs", "delta"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT")
    parser.add_argument("logs", type=Path, metavar="LOGS")
    parser.add_argument("--binary", type=Path, default=Path("target/release/gz-like"))
    parser.add_argument("--only", choices=parts, nargs="+")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        stress = Stress(args.binary.resolve(), args.text.read_bytes(), args.logs, Path(scratch))
        for part in args.only or parts:
            getattr(stress, part)()


if __name__ == "__main__":
    main()
