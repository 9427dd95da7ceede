#!/usr/bin/env python3
"""Measure gz-like where size against speed does not tell: worst cases, memory, threads, noise and
many small files. Prints Markdown tables. TEXT is a text file of 16 MiB or more. Needs GNU time."""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

MIB = 1 << 20
LEVELS = ["-1", "-6", "-7", "-9"]

Command = list[str | Path]


def run(*commands: Command) -> float:
    """The seconds that the commands take, side by side."""
    start = time.perf_counter()
    children = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
    statuses = [child.wait() for child in children]
    if any(statuses):
        sys.exit(f"failed: {commands}")
    return time.perf_counter() - start


def filled(unit: bytes, size: int) -> bytes:
    return (unit * (size // len(unit) + 1))[:size]


def fibonacci(size: int) -> bytes:
    before, last = b"a", b"ab"
    while len(last) < size:
        before, last = last, last + before
    return last[:size]


def heading(*cells: str) -> None:
    print("\n| " + " | ".join(cells) + " |\n|---|" + "--:|" * (len(cells) - 1))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


class Stress:
    def __init__(self, binary: Path, text: bytes, scratch: Path) -> None:
        self.binary, self.text, self.scratch = binary, text, scratch
        self.noise = random.Random(1).randbytes

    def both_ways(self, data: bytes, level: str) -> list[Command]:
        """The commands that compress `data` and that decompress it; the thread count is open."""
        original, archive = self.scratch / "original", self.scratch / "archive"
        original.write_bytes(data)
        run([self.binary, level, "-f", "-o", archive, original])
        return [[self.binary, level, "-c", original], [self.binary, "-dc", archive]]

    def times(self, data: bytes, level: str) -> list[float]:
        return [min(run([*way, "-T1"]) for _ in range(3)) for way in self.both_ways(data, level)]

    def worst_cases(self) -> None:
        size = 8 * MIB
        hard = {
            "zeros": bytes(size),
            "abab": filled(b"ab", size),
            "Fibonacci": fibonacci(size),
            "one line": filled(b"2001-02-03 04:05:06 the same thing happened again\n", size),
            "noise twice": self.noise(size // 2) * 2,
            "UTF-16 spaces": filled(b" \0", size),
        }
        heading("time over that of text or noise, both ways", *hard)
        for level in LEVELS:
            usual = [self.times(data, level) for data in (self.text[:size], self.noise(size))]
            compress, decompress = map(max, zip(*usual, strict=True))
            times = (self.times(data, level) for data in hard.values())
            row(level, *(f"{c / compress:.2f}, {d / decompress:.2f}" for c, d in times))

    def peak_mib(self, command: Command) -> str:
        """A child of this script would start out with the script's own peak."""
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
        heading("peak MiB of one thread, both ways", *inputs)
        for level in LEVELS:
            ways = (self.both_ways(data, level) for data in inputs.values())
            row(level, *(", ".join(map(self.peak_mib, commands)) for commands in ways))

    def scaling(self) -> None:
        heading("-6 on text", "MiB", "peak MiB", "seconds", "2 threads", "2 processes")
        for size in (48, 480):
            ways = self.both_ways(filled(self.text[: 16 * MIB], size * MIB), "-6")
            for name, command in zip(("compress", "decompress"), ways, strict=True):
                one, two = [*command, "-T1"], [*command, "-T2"]
                rounds = [(run(one), run(two), run(one, one) / 2) for _ in range(3)]
                alone, *shared = map(min, zip(*rounds, strict=True))
                gains = (f"{alone / seconds:.2f}×" for seconds in shared)
                row(name, str(size), self.peak_mib(command), f"{alone:.2f}", *gains)

    def against_gzip(self) -> None:
        noise, folder = self.scratch / "noise", self.scratch / "small"
        noise.write_bytes(self.noise(64 * MIB))
        folder.mkdir()
        files = [folder / str(index) for index in range(2000)]
        for index, file in enumerate(files):
            file.write_bytes(self.text[index * 8000 :][: 500 + 3 * index])

        def small_files(program: Command) -> float:
            for archive in folder.glob("*.*"):
                archive.unlink()
            os.sync()
            return run([*program, "-k", *files])

        tasks: dict[str, Callable[[Command], float]] = {
            "64 MiB of noise": lambda program: run([*program, "-c", noise]),
            "2,000 files of 0.5 to 6.5 KB, with -k": small_files,
        }
        heading("-6, one thread", "time over gzip's")
        for name, task in tasks.items():
            rounds = [(task([self.binary, "-T1"]), task(["gzip"])) for _ in range(5)]
            ours, theirs = map(min, zip(*rounds, strict=True))
            row(name, f"{ours / theirs:.2f}")


def main() -> None:
    parts = ["worst_cases", "memory", "scaling", "against_gzip"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT")
    parser.add_argument("--binary", type=Path, default=Path("target/release/gz-like"))
    parser.add_argument("--only", choices=parts)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        stress = Stress(args.binary.resolve(), args.text.read_bytes(), Path(scratch))
        for part in [args.only] if args.only else parts:
            getattr(stress, part)()


if __name__ == "__main__":
    main()
