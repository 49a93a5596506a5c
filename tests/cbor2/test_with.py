"""Checks `serde_packed::with` against the Python package cbor2, both ways.

SERDE_PACKED_PEER is the program in tests/peer, which converts between CBOR and JSON.
"""

import json
import os
import subprocess
import unittest
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from ipaddress import ip_address, ip_network
from uuid import UUID

import cbor2

TIMES = [
    "2023-11-14T22:13:20Z",
    "2023-11-14T22:13:20.100Z",
    "2026-02-28T23:59:59.999999Z",
    "1969-12-31T23:59:59.000001Z",
]
DECIMALS = ["0", "1.50", "-273.15", "18446744073709551616.5", "-" + "123456789" * 9 + ".001", "1E+40", "7E-30"]
CASES = [
    *(("time", datetime.fromisoformat(text), text, datetime.fromisoformat) for text in TIMES),
    *(("decimal", Decimal(text), text, Decimal) for text in DECIMALS),
    *(("ip", ip_address(text), text, ip_address) for text in ["192.0.2.1", "2001:db8::1", "::"]),
    ("uuid", UUID(int=2**127 + 5), "80000000-0000-0000-0000-000000000005", UUID),
    ("bytes", b"\x00\xff", [0, 255], bytes),
]


def peer(data, *flags):
    return subprocess.run([os.environ["SERDE_PACKED_PEER"], *flags], input=data, capture_output=True, check=False)


class With(unittest.TestCase):
    def test_we_read_what_cbor2_writes(self):
        for field, value, _, parse in CASES:
            for options in [{}, {"datetime_as_timestamp": True}]:
                with self.subTest(value=value, **options):
                    result = peer(cbor2.dumps({field: value}, **options))
                    self.assertEqual(result.stderr, b"")
                    self.assertEqual(parse(json.loads(result.stdout)[field]), value)

    def test_cbor2_reads_what_we_write(self):
        for field, value, in_json, _ in CASES:
            with self.subTest(value=value):
                self.assertEqual(
                    cbor2.loads(peer(json.dumps({field: in_json}).encode(), "--to-cbor").stdout), {field: value}
                )

    def test_a_time_in_another_zone_is_the_same_instant(self):
        time = datetime(2024, 3, 1, 1, 0, tzinfo=timezone(timedelta(hours=5, minutes=30)))
        self.assertEqual(json.loads(peer(cbor2.dumps({"time": time})).stdout), {"time": "2024-02-29T19:30:00Z"})

    def test_what_the_type_cannot_hold_is_an_error(self):
        for field, value in [("decimal", Decimal("NaN")), ("ip", ip_network("192.0.2.0/24")), ("time", UUID(int=1))]:
            self.assertIn(b"invalid type", peer(cbor2.dumps({field: value})).stderr)
