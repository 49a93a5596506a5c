#!/usr/bin/env python3
"""Prints the command's time, peak memory and output size on a generated log of 10 and of 100 MB.

Usage: bench/logs.py PATH_TO_THE_COMMAND
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Each run's label and arguments. The last argument is the file that it writes, which a later run may read.
RUNS: list[tuple[str, str]] = [
    ("`unpack --from json`: plain CBOR", "unpack --from json log -o out"),
    ("`pack`", "pack log -o out"),
    ("`pack --batch 1000`", "pack --batch 1000 log -o batches"),
    ("`unpack --split --json` of that", "unpack --split --json batches -o out"),
    ("`pack --batch 1000 --best`", "pack --batch 1000 --best log -o out"),
    ("`train`", "train log -o dictionary"),
    ("`pack --dictionary` with that", "pack --dictionary dictionary log -o out"),
    ("`stats`", "stats log -o out"),
]


def write_log(path: Path, size: int) -> None:
    seeded = random.Random(8949)
    with path.open("w") as log:
        number = 0
        while log.tell() < size:
            for _ in range(1000):
                number += 1
                line = {
                    "time": 1_700_000_000_000 + 37 * number,
                    "level": seeded.choices(["info", "warning", "error"], [20, 3, 1])[0],
                    "host": f"web-{seeded.randrange(12):02}.example.net",
                    "method": seeded.choices(["GET", "POST", "DELETE"], [12, 4, 1])[0],
                    "path": f"/api/v2/{seeded.choice(['users', 'orders', 'things'])}/{seeded.randrange(5000)}",
                    "status": seeded.choices([200, 201, 404, 500], [30, 5, 3, 1])[0],
                    "duration_ms": seeded.randrange(900),
                    "agent": f"Mozilla/5.0 (X11; Linux x86_64) Example/{seeded.randrange(100, 108)}.0",
                }
                log.write(json.dumps(line, separators=(",", ":")) + "\n")


def peak_of(process: subprocess.Popen[bytes]) -> int:
    """Its peak memory in KiB. The usage that `wait` gives would count this script's own, from before `exec`."""
    peak = 0
    while process.poll() is None:
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                peak = int(line.split()[1])
        time.sleep(0.005)
    return peak


def measure(command: str, arguments: str, folder: Path) -> str:
    start = time.monotonic()
    process = subprocess.Popen([command, *arguments.split()], cwd=folder, stderr=subprocess.DEVNULL)
    peak = peak_of(process)
    if process.returncode != 0:
        sys.exit(f"{arguments} has failed")
    size = (folder / arguments.split()[-1]).stat().st_size
    return f"{time.monotonic() - start:.1f} | {peak / 1024:.0f} | {size / 1e6:.2f}"


def main() -> None:
    cells: dict[str, list[str]] = {label: [] for label, _ in RUNS}
    with tempfile.TemporaryDirectory() as name:
        for size in (10_000_000, 100_000_000):
            write_log(Path(name) / "log", size)
            for label, arguments in RUNS:
                cells[label].append(measure(os.path.abspath(sys.argv[1]), arguments, Path(name)))
    print("| Run | 10 MB: s | MiB | Output, MB | 100 MB: s | MiB | Output, MB |\n|---|" + "--:|" * 6)
    for label, row in cells.items():
        print(f"| {label} | {' | '.join(row)} |")


main()
