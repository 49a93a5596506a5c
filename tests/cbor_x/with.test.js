// Checks `serde_packed::with` and `integral_floats` against the npm package cbor-x, both ways.
// SERDE_PACKED_PEER is the program in tests/peer, which converts between CBOR and JSON.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { Encoder, Tag } from "cbor-x";

const peer = (input, ...flags) => execFileSync(process.env.SERDE_PACKED_PEER, flags, { input, stdio: "pipe" });
const cbor = new Encoder({ useRecords: false });
const uuid = Buffer.from("80000000000000000000000000000005", "hex");

for (const [value, json] of [
  ...["2023-11-14T22:13:20Z", "2023-11-14T22:13:20.123Z", "1969-12-31T23:59:59.500Z"].map((time) => [{ time: new Date(time) }, { time }]),
  [{ bytes: Buffer.from([0, 255]) }, { bytes: [0, 255] }],
  [{ uuid: new Tag(uuid, 37) }, { uuid: "80000000-0000-0000-0000-000000000005" }],
  [{ ip: new Tag(Buffer.from([192, 0, 2, 1]), 52) }, { ip: "192.0.2.1" }],
]) {
  test(`${JSON.stringify(json)} goes both ways`, () => {
    assert.deepEqual(JSON.parse(peer(cbor.encode(value))), json);
    assert.deepEqual(cbor.decode(peer(JSON.stringify(json), "--to-cbor")), value);
  });
}

test("a decimal goes both ways, though cbor-x reads it as a float", () => {
  assert.deepEqual(JSON.parse(peer(cbor.encode({ decimal: new Tag([-2, 27315], 4) }))), { decimal: "273.15" });
  assert.deepEqual(cbor.decode(peer('{"decimal": "273.15"}', "--to-cbor")), { decimal: 273.15 });
});

test("a Uint8Array has a tag, and reads as bytes", () => {
  const tagged = new Encoder({ useRecords: false, tagUint8Array: true }).encode({ bytes: new Uint8Array([1, 2]) });
  assert.deepEqual(JSON.parse(peer(tagged)), { bytes: [1, 2] });
});

test("Date.now() is a float, and reads as an integer", () => {
  const bytes = cbor.encode({ integer: 1700000000123 });
  assert.equal(bytes.at(-9), 0xfb);
  assert.deepEqual(JSON.parse(peer(bytes)), { integer: 1700000000123 });
  assert.throws(() => peer(cbor.encode({ integer: 0.5 })), /no whole number/);
});
