"""The package as a user would call it. SERDE_PACKED_SHARED, if it is set, adds the CBOR working group's vectors."""

import doctest
import io
import json
import math
import os
import pickle
import subprocess
import sys
import threading
import unittest
from collections import OrderedDict, UserList, namedtuple
from collections.abc import Mapping
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from enum import IntEnum
from pathlib import Path
from uuid import UUID

import cbor2
import serde_packed
from serde_packed import Codec, Error, FrozenDict, Simple, Tag, dumps, items, loads, pack, train, undefined, unpack

ROOT = Path(__file__).parents[3]
SHARED = os.environ.get("SERDE_PACKED_SHARED")
VALUES = [
    *(None, True, 0, -1, 2**63, -(2**64), 2**64, -(2**200), 1.5, 0.1, math.inf, "", "é😀", b"\x00", [], [1, [2]]),
    {"a": {1: None}, (1, 2): 3, b"k": 4},
    datetime(2013, 3, 21, 20, 4, 0, 123456, timezone.utc),
    datetime(1, 1, 2, tzinfo=timezone(timedelta(hours=5, minutes=30))),
    *(Decimal("273.15"), Decimal("-1.50"), Decimal("1" * 60 + "e-400"), UUID(int=5)),
]


def reading(n):
    return {"sensor": f"greenhouse/north/{n % 7}", "unit": "hectopascal", "value": n}


def comparable(value):
    """A value of ours or of cbor2's, in a form that is equal only if the types are too."""
    if value is cbor2.undefined:
        return comparable(undefined)
    if isinstance(value, (Tag, cbor2.CBORTag)):
        return "tag", value.tag, comparable(value.value)
    if isinstance(value, (Simple, cbor2.CBORSimpleValue)):
        return "simple", value.value
    if isinstance(value, Mapping):
        return "map", [(comparable(key), comparable(item)) for key, item in value.items()]
    if isinstance(value, (list, tuple)):
        return "array", [comparable(item) for item in value]
    return repr(value)


def parts(data):
    """The value of each key of a map, or each element of an array, as the bytes that it is written with."""
    file, found = io.BytesIO(data), []
    splitter = serde_packed._native.Splitter(len(data))
    first = file.read(1)[0]
    file.read({24: 1, 25: 2}.get(first & 31, 0))
    splitter.feed(file.read())
    while (item := splitter.take()) is not None:
        found.append(item)
    return found if first >> 5 == 4 else dict(zip(map(loads, found[::2]), found[1::2], strict=True))


class Case(unittest.TestCase):
    def fails(self, kind, call, *arguments, **options):
        with self.assertRaises(Error) as caught:
            call(*arguments, **options)
        self.assertEqual(caught.exception.kind, kind, caught.exception)
        return caught.exception


class Values(Case):
    def test_each_side_reads_what_the_other_writes(self):
        for value in VALUES:
            with self.subTest(value=value):
                self.assertEqual(repr(loads(cbor2.dumps(value))), repr(value))
                self.assertEqual(cbor2.loads(dumps(value)), value)
        self.assertEqual(loads(cbor2.dumps(VALUES, datetime_as_timestamp=True)), VALUES)
        self.assertEqual(cbor2.loads(unpack(pack([VALUES] * 3, best=True))), [VALUES] * 3)

    def test_what_python_lacks_has_a_class(self):
        data = bytes.fromhex("84d8206161f7f8ffa1a1018102f6")
        value = [Tag(32, "a"), undefined, Simple(255), {FrozenDict({1: (2,)}): None}]
        self.assertEqual((loads(data), dumps(value)), (value, data))
        self.assertIs(loads(b"\xf7"), undefined)
        # 113([[simple(255), undefined, null, true, 32("a")], [each of those, twice]])
        shared = loads(bytes.fromhex("d8718285f8fff7f6f5d82061618a" + "e0e1e2e3e4" * 2))
        self.assertEqual(shared, [Simple(255), undefined, None, True, Tag(32, "a")] * 2)

    def test_subclasses_and_buffers(self):
        ordered = OrderedDict(a=1, b=2)
        ordered.move_to_end("a")
        value = (ordered, IntEnum("Level", "LOW").LOW, bytearray(b"x"))
        self.assertEqual(dumps(value), cbor2.dumps([{"b": 2, "a": 1}, 1, b"x"]))
        self.assertEqual((loads(bytearray(b"\x01")), loads(memoryview(b"\x01"))), (1, 1))
        self.assertRaises(TypeError, loads, 1)

    def test_a_subclass_is_written_as_it_iterates(self):
        class Notes(UserList, list):
            pass

        class Backwards(tuple):
            def __iter__(self):
                return reversed(self[:])

        value = [Notes([1, 2]), Backwards([1, 2]), namedtuple("Point", "x y")(3, 4)]
        self.assertEqual(loads(dumps(value)), [[1, 2], [2, 1], [3, 4]])

    def test_a_map_as_a_key_is_equal_to_itself_in_another_process(self):
        data = dumps({FrozenDict({"a": 1}): 2})
        check = f"import pickle, sys, serde_packed; assert pickle.load(sys.stdin.buffer) == serde_packed.loads({data})"
        environment = {**os.environ, "PYTHONHASHSEED": "1"}
        subprocess.run([sys.executable, "-c", check], input=pickle.dumps(loads(data)), env=environment, check=True)

    def test_a_decimal_has_one_limit_for_writing_and_reading(self):
        self.assertEqual(loads(dumps(Decimal("9" * 4900))), Decimal("9" * 4900))
        self.fails("Data", dumps, Decimal("9" * 5000))

    @unittest.skipUnless(SHARED, "needs the vectors")
    def test_the_working_groups_vectors_read_as_in_cbor2(self):
        count = 0
        for path in Path(SHARED, "vectors/rfc8949").glob("*.cbor"):
            suite = parts(path.read_bytes())
            for vector in map(parts, parts(suite["tests"])):
                data = loads(vector["encoded"])
                count += 1
                with self.subTest(file=path.name, data=data[:40].hex()):
                    if loads(vector.get("fail", suite.get("fail", b"\xf4"))):
                        self.assertRaises(Error, loads, data)
                        continue
                    try:
                        ours = loads(data)
                    except Error as error:
                        # These are nested too deep, are references, or have keys that cbor2 silently merges.
                        self.assertIn(error.kind, ["DepthLimit", "Unpopulated", "DuplicateKey"])
                        continue
                    self.assertEqual(comparable(ours), comparable(cbor2.loads(data)))
                    self.assertEqual(comparable(cbor2.loads(dumps(ours))), comparable(ours))
        self.assertGreater(count, 200)

    def test_the_packed_vectors(self):
        for vector in json.loads((ROOT / "tests/data/packed.json").read_bytes()):
            if vector["auto"] and not vector.keys() & {"tolerant", "stand_ins", "environment", "sources"}:
                with self.subTest(vector["name"]):
                    if "error" in vector:
                        self.assertRaises(Error, loads, bytes.fromhex(vector["packed"]))
                    else:
                        plain = unpack(bytes.fromhex(vector["packed"]))
                        self.assertEqual(cbor2.loads(plain), cbor2.loads(bytes.fromhex(vector["original"])))
                        if "1.0: 2" not in vector["diag"]:
                            self.assertEqual(
                                comparable(loads(bytes.fromhex(vector["packed"]))), comparable(loads(plain))
                            )


class Errors(Case):
    def test_an_error_has_its_kind_offset_and_path(self):
        error = self.fails("Unpopulated", loads, bytes.fromhex("a161618201e0"))
        self.assertEqual((error.offset, error.path), (5, "a[1]"))
        self.assertEqual((str(error).count("at offset 5"), str(pickle.loads(pickle.dumps(error)))), (1, str(error)))
        error = self.fails("InvalidTag", loads, cbor2.dumps({"at": [cbor2.CBORTag(0, "noon")]}))
        self.assertEqual((error.offset, error.path), (5, "at[0]"))
        self.assertEqual(self.fails("Data", dumps, {"a": [1, {2}]}).path, "a[1]")

    def test_an_error_advises_no_call_of_rusts(self):
        for data, limits, advice in [
            (b"\x81" * 200, {}, "max_depth"),
            (pack(["x" * 100] * 100), {"max_size": 1000}, "max_size"),
            (bytes.fromhex("d8718282e101e0"), {"max_chain": 1}, "max_chain"),
            (b"\xe0", {}, "Codec"),
        ]:
            with self.assertRaises(serde_packed.Error) as caught:
                loads(data, **limits)
            self.assertIn(advice, str(caught.exception))
            self.assertNotRegex(str(caught.exception), "::|Unpacker")

    def test_nothing_is_dropped_or_guessed(self):
        self.fails("DuplicateKey", loads, bytes.fromhex("a20100f500"))
        for tag, content in [(1, 1e300), (1, math.nan), (1, True), (4, [10**30, 1]), (4, [0, 9**9999]), (37, b"x")]:
            self.fails("InvalidTag", loads, dumps(Tag(tag, content)))
        for value in [datetime.min, "\ud800", Tag(-1, 0), Simple(24), object()]:
            self.fails("Data", dumps, value)

    def test_a_cyclic_or_deep_value_is_an_exception(self):
        cycle, deep = {"self": []}, 0
        cycle["self"].append(Tag(99, cycle))
        for _ in range(2000):
            deep = [deep]
        for write in [dumps, pack, Codec(b"\xa0").dumps, lambda value: train([value])]:
            self.fails("DepthLimit", write, cycle)
            self.fails("DepthLimit", write, deep)

    def test_a_dict_that_changes_is_an_exception(self):
        class Meddler(OrderedDict):
            def items(self):
                outer.clear()
                return []

        outer = {"a": Meddler(), "b": 1}
        self.fails("Data", dumps, outer)

    def test_keys_with_equal_hashes_end_at_a_limit(self):
        colliding = {n * (2**61 - 1): 0 for n in range(2000)}
        self.assertEqual(loads(dumps(colliding)), colliding)
        self.fails("SizeLimit", loads, pack([colliding] * 50))
        self.fails("SizeLimit", loads, dumps({(key,): 0 for key in colliding}))
        self.assertEqual(len(loads(dumps({(n, -n): 0 for n in range(50_000)}))), 50_000)

    def test_what_references_can_repeat_is_one_object(self):
        for value in [FrozenDict({}), Simple(99), Decimal("1" * 4000)]:
            [(first, second)] = loads(dumps({(value, value): 0}))
            self.assertIs(first, second)

    def test_limits(self):
        for read in [loads, unpack, Codec(b"\xa0").loads]:
            self.fails("DepthLimit", read, b"\x81" * 100_000)
        self.fails("SizeLimit", loads, pack(["x" * 100] * 100), max_size=1000)
        self.assertRaises(ValueError, loads, b"\x00", max_depth=10**6)
        found = []
        threading.stack_size(512 << 10)
        self.addCleanup(threading.stack_size, 0)
        thread = threading.Thread(target=lambda: found.append(loads(b"\xa1\x00" * 255 + b"\x00", max_depth=256)))
        thread.start()
        thread.join()
        self.assertEqual(len(found), 1)


class Dictionaries(Case):
    def test_a_codec_writes_small_messages_and_reads_older_ones(self):
        old, new = train(map(reading, range(100))), train([["other"]] * 9, budget=1000)
        message = Codec(old).dumps(reading(1000))
        self.assertLess(len(message), 20)
        self.assertEqual(cbor2.loads(Codec(old).unpack(message)), reading(1000))
        self.fails("Unpopulated", Codec(new).loads, message)
        self.assertEqual(Codec(new, also_reading=[old]).loads(message), reading(1000))
        self.assertEqual(Codec(train([["other"]] * 9, extending=old)).loads(message), reading(1000))

    def test_options_and_errors_of_training(self):
        samples = [{"token": "a secret value", "unit": "hectopascal"}] * 9
        self.assertNotIn(b"secret", train(samples))
        self.assertIn(b"secret", train(samples, include=["/token"]))
        self.assertNotIn(b"hectopascal", train(samples, extending=train(samples, exclude=["/unit"])))
        self.fails("Pointer", train, samples, exclude=["/Unit"])
        self.fails("Data", train, samples[0])
        for encode in [cbor2.dumps, pack, json.dumps, lambda value: json.dumps(value).encode()]:
            self.assertEqual(train(map(encode, map(reading, range(50)))), train(map(reading, range(50))))
        self.assertNotIn(b"source", train(samples, implicit=True))
        self.assertRaises(Error, train, [])
        self.assertRaises(ZeroDivisionError, train, (1 // n for n in [1, 0]))
        self.fails("Setup", Codec, b"\x00")

    def test_the_items_of_a_file(self):
        codec, values = Codec(train(map(reading, range(100)))), [*map(reading, range(9000)), "x" * 200_000]
        self.assertEqual(list(codec.items(io.BytesIO(b"".join(map(codec.dumps, values))))), values)
        self.assertEqual(list(items(io.BytesIO(b""))), [])
        for data, kind, offset in [
            (b"\x01\x82\x01", "Eof", 3),
            (b"\x01\x81\xe0", "Unpopulated", 2),
            (b"\x01\x58\xff", "SizeLimit", 1),
        ]:
            found = items(io.BytesIO(data), max_len=100)
            self.assertEqual((next(found), self.fails(kind, next, found).offset), (1, offset))

    def test_items_go_on_after_a_pause_or_a_bad_item(self):
        class Port:
            """Gives what it is asked for and no more. An exception or `None` in its script is a pause."""

            def __init__(self, *script):
                self.script = list(script)

            def read(self, size):
                step = self.script.pop(0) if self.script else b""
                if isinstance(step, Exception):
                    raise step
                assert step is None or size <= len(step) or not step, "a real port would wait here"
                if step and step[size:]:
                    self.script.insert(0, step[size:])
                return step and step[:size]

        class Serial(Port):
            in_waiting = 0

        class Buffered(Port, io.BufferedIOBase):
            pass

        for port, pause, exception in [
            (Port, TimeoutError(), TimeoutError),
            (Buffered, None, BlockingIOError),
            (Serial, b"", TimeoutError),
        ]:
            found = items(port(b"\x82", pause, b"\x01\x02\xe0\x03", pause))
            self.assertRaises(exception, next, found)
            self.assertEqual(next(found), [1, 2])
            self.assertEqual((self.fails("Unpopulated", next, found).offset, next(found)), (3, 3))
            self.assertRaises(exception, next, found)

    def test_a_pipe_that_would_block_has_not_ended(self):
        for buffering in [0, -1]:
            reader, writer = os.pipe()
            os.set_blocking(reader, False)
            with open(reader, "rb", buffering) as file:
                found = items(file)
                for part in [b"\x82\x01", b"\x02"]:
                    self.assertRaises(BlockingIOError, next, found)
                    os.write(writer, part)
                os.close(writer)
                self.assertEqual(list(found), [[1, 2]])

    def test_the_examples_in_the_manual(self):
        self.assertEqual(doctest.testmod(serde_packed).failed, 0)
        results = doctest.testfile(str(ROOT / "docs/bindings.md"), module_relative=False)
        self.assertTrue(results.attempted and not results.failed)
