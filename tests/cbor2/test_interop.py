"""Checks `serde-packed unpack --foreign` against the Python package cbor2.

SERDE_PACKED is the command. SERDE_PACKED_SHARED, if it is set, adds the corpus.
"""

import json
import os
import subprocess
import unittest
from pathlib import Path

import cbor2

SIX: list[str] = ["twitter", "citm_catalog", "canada", "apache_builds", "instruments", "cellphones"]
SCHEMES: list[dict[str, bool]] = [
    {"string_referencing": True},
    {"value_sharing": True},
    {"string_referencing": True, "value_sharing": True},
]


def documents() -> list[Path]:
    shared = os.environ.get("SERDE_PACKED_SHARED")
    corpus = [Path(shared, "corpus", f"{name}.json") for name in SIX] if shared else []
    return [Path(__file__).parent.parent / "data" / f"{name}.json" for name in ("bookstore", "thing")] + corpus


def unpack(item: bytes, *flags: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([os.environ["SERDE_PACKED"], "unpack", *flags], input=item, capture_output=True, check=False)


class Interop(unittest.TestCase):
    def check(self, data: object) -> None:
        for scheme in SCHEMES:
            with self.subTest(**scheme):
                result = unpack(cbor2.dumps(data, **scheme), "--foreign")
                self.assertEqual(result.stderr, b"")
                self.assertTrue(result.stdout == cbor2.dumps(data))

    def test_documents_unpack_to_their_plain_bytes(self) -> None:
        for path in documents():
            with self.subTest(path.name):
                # Twice the same object, so that a value is shared.
                self.check([json.loads(path.read_bytes())] * 2)

    def test_strings_of_each_length_at_each_width_of_index(self) -> None:
        strings = [f"{number:x}".rjust(number % 9, "é") for number in range(120_000)]
        self.check([strings, [text.encode() for text in strings[:300]], 2**80, 2**80, strings[::-1]])

    def test_a_cycle_is_an_error(self) -> None:
        cycle: list[object] = []
        cycle.append(cycle)
        self.assertIn(b"contains itself", unpack(cbor2.dumps(cycle, value_sharing=True), "--foreign").stderr)

    def test_without_the_flag_the_error_names_it(self) -> None:
        self.assertIn(b"--foreign", unpack(cbor2.dumps(["abc", "abc"], string_referencing=True), "--json").stderr)
