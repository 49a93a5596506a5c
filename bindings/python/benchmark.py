"""Times `Codec` beside cbor2 with zstandard and its dictionary, on the four sets of real messages.

The argument is the corpus folder. The first half of a set trains each side's dictionary of 16 KiB, and the second half
is measured. Neither side names its dictionary. The two take turns, and a time is the median of the rounds.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cbor2
import serde_packed
import zstandard

SETS = ["lora_sensor", "lorawan_uplinks", "weather_station", "earthquakes"]
BUDGET = 16 << 10
ROUNDS = 31


def speedup(ours: Callable[[], object], theirs: Callable[[], object]) -> float:
    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(seconds(theirs) / seconds(ours) for _ in range(ROUNDS))


def measure(path: Path) -> list[str]:
    values: list[Any] = [json.loads(line) for line in path.read_bytes().splitlines()]
    samples, messages = values[: len(values) // 2], values[len(values) // 2 :]
    codec = serde_packed.Codec(serde_packed.train(samples, budget=BUDGET, implicit=True))
    dictionary = zstandard.train_dictionary(BUDGET, [cbor2.dumps(sample) for sample in samples])
    bare = zstandard.FORMAT_ZSTD1_MAGICLESS
    options = zstandard.ZstdCompressionParameters.from_level(3, dict_size=BUDGET, format=bare, write_dict_id=0)
    compress = zstandard.ZstdCompressor(dict_data=dictionary, compression_params=options).compress
    decompress = zstandard.ZstdDecompressor(dict_data=dictionary, format=bare).decompress

    def write_ours() -> list[bytes]:
        return [codec.dumps(message) for message in messages]

    def write_theirs() -> list[bytes]:
        return [compress(cbor2.dumps(message)) for message in messages]

    ours, theirs = write_ours(), write_theirs()
    assert [codec.loads(data) for data in ours] == messages == [cbor2.loads(decompress(data)) for data in theirs]
    reading = speedup(
        lambda: all(codec.loads(data) for data in ours), lambda: all(cbor2.loads(decompress(data)) for data in theirs)
    )
    sizes = [f"{statistics.mean(map(len, written)):.1f}" for written in (ours, theirs)]
    return [f"{reading:.2f}", f"{speedup(write_ours, write_theirs):.2f}", *sizes]


if __name__ == "__main__":
    print("| Set | `loads` | `dumps` | Bytes | Bytes in zstd |\n|---|--:|--:|--:|--:|")
    for name in SETS:
        print("|", " | ".join([name, *measure(Path(sys.argv[1], "messages", f"{name}.jsonl"))]), "|")
