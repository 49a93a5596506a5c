// Runs the scripts of `serde-packed compile --js` under node and under duktape, which is an ES5 engine.
// SERDE_PACKED is the command. SERDE_PACKED_SHARED, if it is set, adds the four sets of real messages.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { runInNewContext } from "node:vm";

const folder = mkdtempSync(join(tmpdir(), "decoder-"));
after(() => rmSync(folder, { recursive: true }));
const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url));
const run = (args, input) => execFileSync(process.env.SERDE_PACKED, args, { input, stdio: "pipe", maxBuffer: 1 << 28 });
const cbor = (notation) => execFileSync(process.env.SERDE_PACKED, ["unpack", "--from", "diag"], { input: notation });
const hex = (digits) => Buffer.from(digits, "hex");
const compile = (dictionary) => String(run(["compile", "--js"], dictionary));
// With a name, its tables are not in force for a message that does not name it.
const EMPTY = cbor('{"source": "empty:"}');

function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** What `decodeUplink` gives for each message, as JSON. Both engines must agree. */
function uplinks(dictionary, messages) {
  const program = `${compile(dictionary)}
    ${JSON.stringify(messages.map((bytes) => [...bytes]))}.forEach(function (bytes) {
      var json = JSON.stringify(decodeUplink({ bytes: bytes, fPort: 1 }));
      print(json.replace(/[^ -~]/g, function (c) { return "\\\\u" + (0x10000 + c.charCodeAt(0)).toString(16).slice(1); }));
    });`;
  const inNode = [];
  runInNewContext(program, { print: (line) => inNode.push(JSON.parse(line)) });
  const lines = String(execFileSync("duk", [save("program.js", program)], { maxBuffer: 1 << 28 })).trim().split("\n");
  assert.deepEqual(lines.map((line) => JSON.parse(line)), inNode);
  return inNode;
}

let scripts = 0;
const load = (dictionary) => createRequire(import.meta.url)(save(`script${scripts++}.cjs`, compile(dictionary)));

/** The items of a CBOR sequence. The decoder says where one ends. */
function split(sequence, decode) {
  const items = [];
  for (let rest = sequence; rest.length > 0; rest = rest.subarray(items.at(-1).length)) {
    try {
      decode(rest.subarray(0, 4000));
      items.push(rest);
    } catch (error) {
      items.push(rest.subarray(0, Number(/bytes after the message at offset (\d+)/.exec(error.message)[1])));
    }
  }
  return items;
}

/** The file for a vector's tables. */
function dictionaryOf({ shared, arguments: args }, source) {
  const name = source ? [cbor('"source"'), cbor(JSON.stringify(source))] : [];
  return Buffer.concat([hex(source ? "a3" : "a2"), cbor('"shared"'), hex(shared), cbor('"arguments"'), hex(args), ...name]);
}

test("the draft-19 vectors", () => {
  let count = 0;
  for (const vector of JSON.parse(read("tests/data/packed.json"))) {
    const sources = Object.entries(vector.sources ?? {}).filter(([name]) => vector.diag.includes(JSON.stringify(name)));
    // A script has one dictionary, and no options.
    if (vector.dialect !== "draft-19" || vector.tolerant || vector.stand_ins || (vector.environment && vector.sources)) continue;
    const dictionary = vector.environment ? dictionaryOf(vector.environment) : sources.length ? dictionaryOf(sources[0][1], sources[0][0]) : EMPTY;
    const [result] = uplinks(dictionary, [hex(vector.packed)]);
    if (vector.error) {
      assert.ok(result.errors, vector.name);
      assert.throws(() => load(dictionary).decode(hex(vector.packed)), { kind: vector.error }, vector.name);
    } else if (vector.diag.includes("1.0: 2")) {
      // In JavaScript, the keys 1 and 1.0 are one.
      assert.match(result.errors[0], /the key "1" twice/);
    } else {
      assert.ok(result.data, `${vector.name}: ${result.errors}`);
      assert.deepEqual(load(dictionary).decode(hex(vector.packed)), load(EMPTY).decode(hex(vector.original)), vector.name);
    }
    count++;
  }
  assert.ok(count > 80);
});

test("values that JavaScript lacks are never rounded", () => {
  const cases = [
    ["[9007199254740991, 9007199254740992, -9007199254740991, -9007199254740992]", [9007199254740991, "9007199254740992", -9007199254740991, "-9007199254740992"]],
    ["[-18446744073709551616, 2(h'010000000000000000'), 3(h'010000000000000000'), 2(h'01')]", ["-18446744073709551616", "18446744073709551616", "-18446744073709551617", 1]],
    ["[1.5, 100000.0, 0.1, 5.960464477539063e-8, 5e-324, 1.7976931348623157e308]", [1.5, 100000, 0.1, 5.960464477539063e-8, 5e-324, 1.7976931348623157e308]],
    ["[NaN, -Infinity, undefined, simple(99), h'00ff', 1(5), 55799(true)]", ["NaN", "-Infinity", null, { simple: 99 }, [0, 255], { tag: 1, value: 5 }, true]],
    ['[{1: "a", -2: "é😀%41", [1]: 0}]', [{ 1: "a", "-2": "é😀%41", "[1]": 0 }]],
  ];
  assert.deepEqual(uplinks(EMPTY, cases.map(([notation]) => cbor(notation))), cases.map(([, value]) => ({ data: { value } })));
  assert.deepEqual(load(EMPTY).decode(cbor("[NaN, undefined, -0.0]")), [NaN, undefined, -0]);
});

test("text stays data", () => {
  const texts = ["\"'\\`${x}", "</script><!--", "\u2028\u2029", "*/ throw 1 /*", "__proto__"];
  const dictionary = cbor(JSON.stringify({ shared: texts, source: "</script>\u2028" }));
  assert.doesNotMatch(compile(dictionary), /<\/script|<!--|[^\n -~]/i);
  const message = Buffer.concat([hex("d8d58305"), cbor('"</script>\\u2028"'), hex("a2e4a1617801e083e1e2e3")]);
  assert.deepEqual(uplinks(dictionary, [message]), [{ data: { ["__proto__"]: { x: 1 }, [texts[0]]: texts.slice(1, 4) } }]);
  assert.equal(Object.getPrototypeOf(load(dictionary).decode(message)), Object.prototype);
});

test("a bad message is an error, and leaves the decoder whole", () => {
  // Each of 14 entries is a join of 23 of the next.
  const joins = Array.from({ length: 14 }, (_, n) => "d88097" + (0xe2 + n).toString(16).repeat(23));
  const bomb = `d871829060${joins.join("")}6161e1`;
  const cases = [
    ["", /ends inside/], ["8201", /ends inside/], ["9bffffffffffffffff", /ends inside/], ["7f6161", /ends inside/], ["0000", /bytes after/],
    ["1c", /unexpected/], ["ff", /unexpected/], ["f800", /unexpected/], ["bf01ff", /unexpected/], ["7f01ff", /chunk/],
    ["62c0af", /UTF-8/], ["63eda080", /UTF-8/], ["a20100613100", /twice/],
    ["81".repeat(128) + "00", /too deep/], ["81".repeat(20000), /too deep/],
    [bomb, /size limit/],
    ["c2592000" + "ff".repeat(8192), /size limit/],
  ];
  const results = uplinks(EMPTY, [...cases.map(([digits]) => hex(digits)), hex("81".repeat(127) + "00")]);
  cases.forEach(([digits, message], index) => assert.match(results[index].errors[0], message, digits.slice(0, 40)));
  assert.ok(results.at(-1).data);
  // Each of 15 entries is an array of 23 of the next.
  const arrays = Array.from({ length: 15 }, (_, n) => "97" + (0xe1 + n).toString(16).repeat(23));
  assert.throws(() => load(EMPTY).decode(hex(`d8718290${arrays.join("")}00e0`)), { kind: "size" });
  for (const bytes of [undefined, "00", [256], [1.5]]) assert.ok(load(EMPTY).decodeUplink({ bytes }).errors);
});

test("an older dialect is an error, and never a tag with a part of the data", () => {
  const dictionary = cbor('{"shared": ["a"], "arguments": ["b", 114(["c", "d", "e"])]}');
  const messages = ["225([simple(0), 7, 8])", '216("x")', '28704("x")', '51([["z"], [], [], simple(0)])'].map((notation) =>
    execFileSync(process.env.SERDE_PACKED, ["get", "", "--cbor", "--from", "diag"], { input: `<<${notation}>>` }).subarray(1));
  for (const result of uplinks(dictionary, messages)) assert.match(result.errors[0], /older dialect/);
  assert.deepEqual(uplinks(EMPTY, [cbor("225(1)")]), [{ data: { tag: 225, value: 1 } }]);
});

test("the size limit is the library's", () => {
  // Each of 5 entries is an array of 10 of the next, and the last is {1000: 0}.
  const arrays = (count) => Array.from({ length: count }, (_, n) => "8a" + (0xe1 + n).toString(16).repeat(10)).join("");
  assert.match(load(EMPTY).decodeUplink({ bytes: hex(`d8718286${arrays(5)}a11903e800e0`) }).errors[0], /size limit/);
  const before = process.memoryUsage().heapUsed;
  const maps = load(EMPTY).decode(hex(`d8718285${arrays(4)}a11903e800e0`));
  assert.ok(process.memoryUsage().heapUsed - before < 40e6);
  assert.deepEqual(maps[9][9][9][9], { 1000: 0 });

  const dictionary = cbor(`{"shared": [1115([${"0,".repeat(1000)}])]}`);
  const zeros = run(["pack", "--best", "--dictionary", save("zeros", dictionary)], JSON.stringify(Array(5e6).fill(0)));
  assert.ok(zeros.length < 1e5);
  assert.equal(load(dictionary).decode(zeros).length, 5e6);
});

test("the firmware's messages, with each version of its dictionary", () => {
  const [old, extended] = [1, 2].map((version) => read(`examples/firmware/src/link/v${version}.dictionary`));
  const sent = [...String(read("examples/firmware/conversations.txt")).matchAll(/^<- +([0-9a-f]+): /gm)].map(([, digits]) => hex(digits));
  const expected = String(run(["unpack", "--json", "--dictionary", save("v2", extended)], Buffer.concat(sent))).trim().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual(uplinks(extended, sent), expected.map((value) => ({ data: typeof value === "string" ? { value } : value })));
  uplinks(old, sent).forEach((result, index) => {
    const isNew = /millivolts|BatteryLow/.test(JSON.stringify(expected[index]));
    assert.match(JSON.stringify(result), isNew ? /needs another dictionary/ : /^\{"data"/);
  });
  assert.ok(sent.length > 10);
});

test("a script that is too long for The Things Stack gets a warning", () => {
  const warning = (length) => String(spawnSync(process.env.SERDE_PACKED, ["compile", "--js"], { input: cbor(`{"shared": ["${"a".repeat(length)}"]}`) }).stderr);
  assert.equal(warning(16384), "");
  assert.match(warning(30000), /40,960/);
});

const shared = process.env.SERDE_PACKED_SHARED;
for (const name of shared ? ["lora_sensor", "lorawan_uplinks", "weather_station", "earthquakes"] : []) {
  test(`the set ${name}`, () => {
    const lines = String(readFileSync(`${shared}/corpus/messages/${name}.jsonl`)).trim().split("\n");
    const [samples, messages] = [lines.slice(0, lines.length / 2), lines.slice(lines.length / 2).filter((_, index) => index % 4 === 0)];
    const dictionary = run(["train"], samples.join("\n"));
    const packed = split(run(["pack", "--best", "--dictionary", save(name, dictionary)], messages.join("\n")), load(dictionary).decode);
    // JSON has no negative zero.
    assert.deepEqual(uplinks(dictionary, packed), messages.map((line) => ({ data: JSON.parse(JSON.stringify(JSON.parse(line))) })));
  });
}

for (const name of ["bookstore", "thing"]) {
  test(`the document ${name}, with a table of its own`, () => {
    const json = read(`tests/data/${name}.json`);
    assert.deepEqual(uplinks(EMPTY, [run(["pack", "--best"], json)]), [{ data: JSON.parse(json) }]);
  });
}
