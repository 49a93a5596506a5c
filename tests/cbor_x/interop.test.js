// Checks the `serde-packed` command against the npm package cbor-x.
// SERDE_PACKED is the command. SERDE_PACKED_SHARED, if it is set, adds the corpus.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { Decoder, Encoder } from "cbor-x";

const shared = process.env.SERDE_PACKED_SHARED;
const six = ["twitter", "citm_catalog", "canada", "apache_builds", "instruments", "cellphones"];
const files = [
  ...["bookstore", "thing"].map((name) => fileURLToPath(new URL(`../data/${name}.json`, import.meta.url))),
  ...(shared ? six.map((name) => `${shared}/corpus/${name}.json`) : []),
];

/** @type {(args: string[], input?: Uint8Array) => import("node:child_process").SpawnSyncReturns<Buffer>} */
const spawn = (args, input) => spawnSync(process.env.SERDE_PACKED, args, { input, maxBuffer: 1 << 28 });

/** @type {(args: string[], input?: Uint8Array) => Buffer} */
function run(args, input) {
  const { status, stdout, stderr } = spawn(args, input);
  assert.equal(status, 0, String(stderr));
  return stdout;
}

/** @type {(bytes: Uint8Array) => unknown} */
const decode = (bytes) => new Decoder({ useRecords: false, mapsAsObjects: true }).decode(bytes);

for (const file of files) {
  const plain = run(["unpack", "--from", "json", file]);
  const data = decode(plain);

  for (const effort of [[], ["--best"]]) {
    test(`cbor-x reads ${file} in draft-05 ${effort}`, () => {
      const packed = run(["pack", "--dialect", "draft-05", ...effort, file]);
      assert.deepEqual([...packed.subarray(0, 2)], [0xd8, 51]);
      assert.deepEqual(decode(packed), data);
    });
  }

  test(`we read ${file} as cbor-x packs it`, () => {
    const theirs = new Encoder({ pack: true, useRecords: false }).encode(data);
    assert.deepEqual(decode(run(["unpack"], theirs)), data);
  });

  for (const options of [{}, { pack: true }, { structuredClone: true }]) {
    test(`we read ${file} with cbor-x's records: ${JSON.stringify(options)}`, () => {
      // Twice the same object, so that a structured clone shares it.
      const theirs = new Encoder(options).encode([data, data]);
      const json = JSON.parse(run(["unpack", "--json"], plain));
      assert.deepEqual(JSON.parse(run(["unpack", "--foreign", "--json"], theirs)), [json, json]);
    });
  }
}

const rows = Array.from({ length: 9 }, (_, id) => ({ id, text: "a repeated string" }));
for (const [options, remedy] of [
  [{}, /--foreign/],
  [{ pack: true }, /useRecords: false/],
  [{ useRecords: false, bundleStrings: true }, /bundleStrings: false/],
]) {
  test(`cbor-x's own tags are not dropped from JSON: ${JSON.stringify(options)}`, () => {
    const { status, stderr } = spawn(["unpack", "--json"], new Encoder(options).encode(rows));
    assert.equal(status, 1);
    assert.match(String(stderr), remedy);
  });
}
