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
        heading("time as a multiple of ordinary data's: compress, decompress", *hard)
        for level in LEVELS:
            usual = [self.times(data, level) for data in (self.text[:size], self.noise(size))]
            compress, decompress = map(max, zip(*usual, strict=True))
            times = (self.times(data, level) for data in hard.values())
            row(level, *(f"{c / compress:.2f}, {d / decompress:.2f}" for c, d in times))

    def odd_records(self) -> None:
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
        heading("8 MiB at -6, time as a multiple of the text's", "compress", "decompress")
        usual = self.times(self.text[:size], "-6")
        for name, part in shapes.items():
            times = zip(self.times(made_of(part), "-6"), usual, strict=True)
            row(name, *(f"{odd / text:.2f}" for odd, text in times))

    def long_records(self) -> None:
        forms = {
            "CSV": "{},{},{},{:.2f},{}\n",
            "log": "{1} INFO order {0} from {2}: price={3:.2f}, {4} bytes sent\n",
        }
        heading("through a pipe at -6", "MB", "size", "MB/s", "peak MiB")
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
        heading("peak MiB of one thread: compress, decompress", *inputs)
        for level in LEVELS:
            ways = (self.both_ways(data, level) for data in inputs.values())
            row(level, *(", ".join(map(self.peak_mib, commands)) for commands in ways))

    def scaling(self) -> None:
        heading("-6 on text", "MiB", "peak MiB", "seconds", "2 threads", "2 processes")
        for size in (10, 160):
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
            file.write_bytes(self.text[index * 8000 :][:2048])

        def small_files(program: Command) -> float:
            for archive in folder.glob("*.*"):
                archive.unlink()
            os.sync()
            return run([*program, "-k", *files])

        tasks: dict[str, Callable[[Command], float]] = {
            "64 MiB of noise": lambda program: run([*program, "-c", noise]),
            "2,000 files of 2 KB, with -k": small_files,
        }
        heading("-6, all threads", "time as a multiple of gzip's")
        for name, task in tasks.items():
            rounds = [(task([self.binary]), task(["gzip"])) for _ in range(5)]
            ours, theirs = map(min, zip(*rounds, strict=True))
            row(name, f"{ours / theirs:.2f}")


def main() -> None:
    parts = ["worst_cases", "odd_records", "long_records", "memory", "scaling", "against_gzip"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT")
    parser.add_argument("--binary", type=Path, default=Path("target/release/gz-like"))
    parser.add_argument("--only", choices=parts, nargs="+")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        stress = Stress(args.binary.resolve(), args.text.read_bytes(), Path(scratch))
        for part in args.only or parts:
            getattr(stress, part)()


if __name__ == "__main__":
    main()
