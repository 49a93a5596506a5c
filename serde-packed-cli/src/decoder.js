// A decoder for CBOR and Packed CBOR (draft-19), in ECMAScript 5.1.
//
// `serde-packed compile --js` puts a dictionary in front of this file, as SERDE_PACKED_DICTIONARY. That is base64, so no
// text of the dictionary is ever code. A message is read in three steps:
//
// 1. `parse` turns its bytes into a tree of items, as they are written.
// 2. `unpack` puts in place of each reference what that stands for.
// 3. `toValue` turns the items into JavaScript values.

/* global SERDE_PACKED_DICTIONARY, module */
/* exported decode, decodeUplink */

/**
 * @typedef {object} Item
 * @property {number} type A major type of CBOR, or FLOAT or SPLICE.
 * @property {number} value The argument of its head, which is not exact beyond 2^53, or the value of a float.
 * @property {string} bytes The content of a string, or else the exact argument. Each character is one byte.
 * @property {Item[]} items An array's elements, a map's keys and values in turn, or a tag's content.
 * @property {number} offset Where it is in the message, or -1.
 */

/**
 * The tables that one setup puts in force.
 * @typedef {object} Scope
 * @property {Table[]} tables The shared items, and the arguments.
 * @property {Scope | null} outer The scope whose entries follow these.
 */

/**
 * @typedef {object} Table
 * @property {number} count How many indices it takes up.
 * @property {number} skip How many of the entries come before its index 0.
 * @property {Item[]} entries
 * @property {(Item | null)[]} unpacked The entries that have been unpacked. One that is being unpacked is `null`.
 * @property {Scope | null} home The scope that references in its entries point into.
 * @property {string} lacking Why it has no entries, if it stands for an unknown dictionary.
 */

var serdePacked = (function () {
  "use strict";

  var UNSIGNED = 0, NEGATIVE = 1, BYTES = 2, TEXT = 3, ARRAY = 4, MAP = 5, TAG = 6, SIMPLE = 7, FLOAT = 8, SPLICE = 9;
  var SHARED = 0, ARGUMENTS = 1;
  var REFERENCE = 6, URI = 32, INVERTED_JOIN = 105, JOIN = 106, SETUP = 113, RECORD = 114, NAMED_SETUP = 213;
  var SPLIT_SETUP = 1113, SPLICE_TAG = 1115, SELF_DESCRIBED = 55799;
  var OLDER_SETUP = 51, OLDER_REFERENCES = [[216, 255], [27656, 28671], [28704, 32767], [1811940352, 1879048191], [1879052288, 2147483647]];
  var UNDEFINED = 23, INDEFINITE = 31, BREAK = "\xff";
  var LARGEST_EXACT = 9007199254740991;

  // The nesting of the data is limited as in the library. Packing may wrap each level in several others.
  var DEEPEST = 128, DEEPEST_PACKED = 800;
  // The library's default size limit, and what it counts for each kind of item. A map is the heaviest for its bytes.
  var FREE_SIZE = 4194304, SIZE_FOR_A_BYTE = 256, SCALAR_WEIGHT = 2, CONTAINER_WEIGHT = 4, MAP_WEIGHT = 48;
  // Unpacking may take this many times that limit, since text that is put together is counted at each step.
  var WORK_FOR_A_UNIT = 4;
  // An object that has had this key keeps its numbered keys in a hash table.
  var HIGHEST_INDEX = 4294967294;

  /** @type {Item | null} The dictionary file, once it has been parsed. */
  var file = null;
  /** @type {Scope} The dictionary's tables, for the current message. */
  var dictionary;
  /** @type {string[]} The `identity` of each name that the dictionary answers to. */
  var names = [];
  /** What is left for the steps of unpacking and for text, and what is left for the weights of values. */
  var workLeft = 0, weightLeft = 0;
  /** The message has had a reference that only draft-19 has, so the tags of older dialects are data in it. */
  var isDraft19 = false;

  /** @type {(kind: string, message: string, offset: number) => Error} */
  function fault(kind, message, offset) {
    var error = new Error(offset < 0 ? message : message + " at offset " + offset);
    return Object.defineProperty(error, "kind", { value: kind, enumerable: true });
  }

  /** @type {(work: number, item: Item) => void} */
  function charge(work, item) {
    workLeft -= work;
    if (workLeft < 0 || weightLeft < 0) throw fault("size", "the message unpacks to more than the size limit", item.offset);
  }

  /** @type {(type: number, bytes: string, items: Item[], offset: number) => Item} */
  function make(type, bytes, items, offset) {
    return { type: type, value: 0, bytes: bytes, items: items, offset: offset };
  }

  /** @type {(item: Item) => boolean} */
  function isInteger(item) {
    return item.type === UNSIGNED || item.type === NEGATIVE;
  }

  /** @type {(item: Item) => boolean} */
  function isString(item) {
    return item.type === BYTES || item.type === TEXT;
  }

  /** @type {(item: Item, type: number, value: number) => boolean} */
  function is(item, type, value) {
    return item.type === type && item.value === value;
  }

  // Step 1: bytes to items.

  /** @type {(bytes: string) => number} The number that some bytes are, the highest first. */
  function toNumber(bytes) {
    var number = 0;
    for (var i = 0; i < bytes.length; i++) number = number * 256 + bytes.charCodeAt(i);
    return number;
  }

  /** @type {(bytes: string) => number} A float of 2, 4 or 8 bytes. */
  function toFloat(bytes) {
    var exponentBits = bytes.length === 2 ? 5 : bytes.length === 4 ? 8 : 11;
    var first = toNumber(bytes.slice(0, 2)), topBits = 15 - exponentBits, fractionBits = 8 * bytes.length - 1 - exponentBits;
    var exponent = (first & 0x7fff) >> topBits, sign = first >> 15 ? -1 : 1;
    var fraction = (first % (1 << topBits)) * Math.pow(2, fractionBits - topBits) + toNumber(bytes.slice(2));
    if (exponent === (1 << exponentBits) - 1) return fraction ? NaN : sign * Infinity;
    var significand = fraction / Math.pow(2, fractionBits) + (exponent ? 1 : 0);
    return sign * significand * Math.pow(2, Math.max(exponent, 1) + 1 - (1 << (exponentBits - 1)));
  }

  /** @type {(input: string, isMessage: boolean) => Item} The one item that is all of the input. */
  function parse(input, isMessage) {
    var pos = 0;

    /** @type {(count: number) => string} */
    function take(count) {
      if (count > input.length - pos) throw fault("malformed", "the message ends inside an item", input.length);
      pos += count;
      return input.slice(pos - count, pos);
    }

    /** @type {(depth: number) => Item} */
    function next(depth) {
      var start = pos, first = take(1).charCodeAt(0), info = first & 31;
      var item = make(first >> 5, "", [], isMessage ? start : -1), isIndefinite = info === INDEFINITE;
      if (depth > DEEPEST_PACKED) throw fault("depth", "the message nests too deep", start);
      if (info > 27 && !(isIndefinite && item.type >= BYTES && item.type <= MAP)) throw fault("malformed", "unexpected byte", start);
      item.bytes = info < 24 ? String.fromCharCode(info) : isIndefinite ? "" : take(1 << (info - 24));
      item.value = toNumber(item.bytes);

      if (item.type === SIMPLE && info > 24) {
        item.type = FLOAT;
        item.value = toFloat(item.bytes);
      } else if (item.type === SIMPLE && info === 24 && item.value < 32) {
        throw fault("malformed", "unexpected byte", start);
      } else if (isIndefinite) {
        while (input.charAt(pos) !== BREAK) {
          if (isString(item) && pos < input.length && (input.charCodeAt(pos) >> 5 !== item.type || input.charCodeAt(pos) === first)) {
            throw fault("malformed", "a string has a chunk of another type", pos);
          }
          if (isString(item)) item.bytes += next(depth).bytes;
          else item.items.push(next(depth + 1));
          if (item.type === MAP) item.items.push(next(depth + 1));
        }
        pos++;
      } else if (isString(item)) {
        item.bytes = take(item.value);
      } else {
        var count = item.type === ARRAY ? item.value : item.type === MAP ? 2 * item.value : item.type === TAG ? 1 : 0;
        while (item.items.length < count) item.items.push(next(depth + 1));
      }
      return item;
    }

    var whole = next(0);
    if (pos < input.length) throw fault("malformed", "there are bytes after the message", pos);
    return whole;
  }

  // Step 2: following references.

  /** @type {(item: Item, depth: number) => string} Text that is the same for two items exactly if they are the same data. */
  function identity(item, depth) {
    if (depth > DEEPEST) throw fault("depth", "the message nests too deep", item.offset);
    var parts = [], own = isString(item) ? item.bytes : item.type === FLOAT ? String(item.value) : item.bytes.replace(/^\0+/, "");
    if (item.type === ARRAY || item.type === MAP) own = "";
    for (var i = 0; i < item.items.length; i++) {
      parts.push(identity(item.items[i], depth + 1) + (item.type === MAP ? identity(item.items[++i], depth + 1) : ""));
    }
    var text = item.type + ":" + own.length + ":" + own + "(" + (item.type === MAP ? parts.sort() : parts).join("") + ")";
    charge(text.length, item);
    return text;
  }

  /** @type {(shared: Item[], args: Item[], outer: Scope | null) => Scope} */
  function scopeOf(shared, args, outer) {
    /** @type {Scope} */
    var scope = { tables: [], outer: outer };
    scope.tables = [shared, args].map(function (entries) {
      return { count: entries.length, skip: 0, entries: entries, unpacked: [], home: scope, lacking: "" };
    });
    return scope;
  }

  /** @type {(kind: number, index: number, scope: Scope | null, site: Item, depth: number) => Item} An entry, unpacked. */
  function lookUp(kind, index, scope, site, depth) {
    var what = (kind === SHARED ? "shared item " : "argument ") + index;
    for (; scope && index >= scope.tables[kind].count; scope = scope.outer) {
      index -= scope.tables[kind].count;
      charge(1, site);
    }
    var table = scope && scope.tables[kind], place = table ? table.skip + index : 0;
    if (!table || place >= table.entries.length) throw fault("unpopulated", "there is no " + what + (table ? table.lacking : ""), site.offset);
    if (table.unpacked[place] === null) throw fault("loop", what + " contains itself", site.offset);
    if (!table.unpacked[place]) {
      var entry = table.entries[place], isSplice = kind === SHARED && is(entry, TAG, SPLICE_TAG);
      table.unpacked[place] = null;
      entry = isSplice ? unpack(entry.items[0], table.home, depth + 1) : unpackElement(entry, table.home, depth + 1);
      if (isSplice && entry.type !== ARRAY) throw fault("splice", "a splice holds no array", site.offset);
      table.unpacked[place] = isSplice ? make(SPLICE, "", entry.items, site.offset) : entry;
    }
    return /** @type {Item} */ (table.unpacked[place]);
  }

  /** @type {(source: Item) => string} A URI names the same dictionary with its tag as without. */
  function nameOf(source) {
    return identity(is(source, TAG, URI) ? source.items[0] : source, 0);
  }

  /** @type {(parts: Item[], scope: Scope | null, site: Item, depth: number) => Scope} Tag 213: counts, and a dictionary's name. */
  function namedScope(parts, scope, site, depth) {
    var counts = [], source = unpack(parts[parts.length - 1], scope, depth), isOurs = names.indexOf(nameOf(source)) >= 0;
    for (var i = 0; i < parts.length - 1; i++) {
      var count = unpack(parts[i], scope, depth);
      if (count.type !== UNSIGNED) throw fault("setup", "a count of tag 213 is no unsigned integer", site.offset);
      counts.push(count.value);
    }
    var ranges = counts.length === 4 ? counts : [0, counts[0], 0, counts[counts.length - 1]];
    var shown = source.type === TEXT ? " " + JSON.stringify(source.bytes.slice(0, 80)) : "";
    var tables = dictionary.tables.map(function (whole, kind) {
      var lacking = isOurs ? "" : ": the message needs another dictionary" + shown, entries = isOurs ? whole.entries : [];
      return { count: ranges[2 * kind + 1], skip: ranges[2 * kind], entries: entries, unpacked: whole.unpacked, home: dictionary, lacking: lacking };
    });
    return { tables: tables, outer: scope };
  }

  /** @type {(item: Item, scope: Scope | null, depth: number) => Item} A setup: tables, and then the item that they are for. */
  function unpackSetup(item, scope, depth) {
    /** @type {(array: Item) => Item[]} Elements as they are written, since an entry is only unpacked when it is used. */
    function elements(array) {
      var found = array.type === ARRAY ? array : unpack(array, scope, depth);
      if (found.type !== ARRAY) throw fault("setup", "a setup or a table is no array", item.offset);
      return found.items;
    }
    var parts = elements(item.items[0]), last = parts.length - 1;
    var lengths = item.value === SETUP ? [2] : item.value === SPLIT_SETUP ? [3] : [3, 4, 6];
    if (lengths.indexOf(parts.length) < 0) throw fault("setup", "a setup has the wrong length", item.offset);
    if (item.value === NAMED_SETUP) return unpack(parts[last], namedScope(parts.slice(0, last), scope, item, depth), depth);
    return unpack(parts[last], scopeOf(elements(parts[0]), elements(parts[last - 1]), scope), depth);
  }

  /** @type {(maps: Item[], site: Item) => Item} A later map's value replaces an earlier one's, and `undefined` removes it. */
  function merge(maps, site) {
    /** @type {Item[][]} */
    var pairs = [];
    var places = Object.create(null), merged = make(MAP, "", [], site.offset);
    maps.forEach(function (map, number) {
      for (var i = 0; i < map.items.length; i += 2) {
        var key = identity(map.items[i], 0), isRemoved = number > 0 && is(map.items[i + 1], SIMPLE, UNDEFINED);
        if (!(key in places)) places[key] = pairs.length;
        pairs[places[key]] = isRemoved ? [] : map.items.slice(i, i + 2);
        if (isRemoved) delete places[key];
      }
    });
    pairs.forEach(function (pair) {
      merged.items.push.apply(merged.items, pair);
    });
    return merged;
  }

  /** @type {(parts: Item[], type: number, site: Item) => Item} Strings, arrays or maps as one item of this type. */
  function concatenate(parts, type, site) {
    var whole = make(type, "", [], site.offset);
    for (var i = 0; i < parts.length; i++) {
      var part = parts[i], isAlike = isString(whole) ? isString(part) : part.type === type && (type === ARRAY || type === MAP);
      if (!isAlike) throw fault("operands", "only strings, arrays or maps can be put together, each with its own kind", site.offset);
      charge(1 + (isString(part) ? part.bytes.length : part.items.length), site);
      if (isString(part)) whole.bytes += part.bytes;
      for (var j = 0; type === ARRAY && j < part.items.length; j++) whole.items.push(part.items[j]);
    }
    return type === MAP ? merge(parts, site) : whole;
  }

  /** @type {(joiner: Item, array: Item, site: Item) => Item} The elements of an array, with the joiner between them. */
  function join(joiner, array, site) {
    if (array.type !== ARRAY || joiner.type < BYTES || joiner.type > MAP) throw fault("operands", "a join needs a joiner and an array", site.offset);
    var parts = [], first = array.items[0];
    for (var i = 0; i < array.items.length; i++) {
      if (i > 0) parts.push(joiner);
      parts.push(array.items[i]);
    }
    return concatenate(parts, first && isString(first) && isString(joiner) ? first.type : joiner.type, site);
  }

  /** @type {(keys: Item, values: Item, site: Item) => Item} A map of the keys whose values are not `undefined`. */
  function record(keys, values, site) {
    if (keys.type !== ARRAY || values.type !== ARRAY || values.items.length > keys.items.length) {
      throw fault("operands", "a record needs an array of keys, and one of at most as many values", site.offset);
    }
    var map = make(MAP, "", [], site.offset);
    charge(2 * values.items.length, site);
    for (var i = 0; i < values.items.length; i++) {
      if (!is(values.items[i], SIMPLE, UNDEFINED)) map.items.push(keys.items[i], values.items[i]);
    }
    return map;
  }

  /**
   * An argument reference. The argument is the left operand and the reference's own content the right one, unless it is inverted.
   * @type {(argument: Item, own: Item, isInverted: boolean, site: Item) => Item}
   */
  function apply(argument, own, isInverted, site) {
    var left = isInverted ? own : argument, right = isInverted ? argument : own;
    if (is(left, TAG, JOIN)) return join(left.items[0], right, site);
    if (is(left, TAG, INVERTED_JOIN)) return join(right, left.items[0], site);
    if (is(left, TAG, RECORD)) return record(left.items[0], right, site);
    if (left.type === TAG) throw fault("function", "tag " + left.value + " is no function", site.offset);
    if (isString(left) && right.type === ARRAY) return join(left, right, site);
    if (left.type === ARRAY && isString(right)) return concatenate([join(right, left, site)], right.type, site);
    return concatenate([left, right], own.type, site);
  }

  /** @type {(item: Item, scope: Scope | null) => boolean} Whether a tag is a reference or a setup of an earlier draft. */
  function isOlderDialect(item, scope) {
    var tag = item.value, parts = item.items[0].type === ARRAY ? item.items[0].items : [];
    var isArray = parts.slice(0, 3).map(function (part) {
      return part.type === ARRAY;
    });
    if (tag === OLDER_SETUP) return parts.length === 4 && isArray[0] && isArray[1] && isArray[2];
    if (!scope) return tag === REFERENCE && parts.length > 1 && !isInteger(parts[0]) && isArray[1];
    return OLDER_REFERENCES.some(function (range) {
      return tag >= range[0] && tag <= range[1];
    });
  }

  /** @type {(item: Item, scope: Scope | null, depth: number) => Item} */
  function unpackTag(item, scope, depth) {
    var tag = item.value;
    if (tag === SETUP || tag === SPLIT_SETUP || tag === NAMED_SETUP) return unpackSetup(item, scope, depth);
    if (!isDraft19 && isOlderDialect(item, scope)) throw fault("dialect", "tag " + tag + " belongs to an older dialect, and only draft-19 is read", item.offset);
    var content = unpack(item.items[0], scope, depth), first = content.items[0];
    if (tag >= 128 && tag < 144 && item.offset >= 0) isDraft19 = true;
    if (tag >= 128 && tag < 144) return apply(lookUp(ARGUMENTS, tag % 8, scope, item, depth), content, tag >= 136, item);
    if (tag === REFERENCE && isInteger(content)) {
      return lookUp(SHARED, 16 + 2 * content.value + (content.type === NEGATIVE ? 1 : 0), scope, item, depth);
    } else if (tag === REFERENCE && content.type === ARRAY && content.items.length === 2 && isInteger(first)) {
      return apply(lookUp(ARGUMENTS, 8 + first.value, scope, item, depth), content.items[1], first.type === NEGATIVE, item);
    } else if (tag === REFERENCE && scope) {
      throw fault("reserved", "tag 6 holds neither an integer nor an integer and an item", item.offset);
    }
    return { type: TAG, value: tag, bytes: item.bytes, items: [content], offset: item.offset };
  }

  /** @type {(item: Item, scope: Scope | null, depth: number) => Item} What an item stands for, which may be a splice. */
  function unpackElement(item, scope, depth) {
    if (depth > DEEPEST_PACKED) throw fault("depth", "the message or its references nest too deep", item.offset);
    charge(1, item);
    if (item.type === SIMPLE && item.value < 16) return lookUp(SHARED, item.value, scope, item, depth);
    if (item.type === TAG) return unpackTag(item, scope, depth + 1);
    if (item.type !== ARRAY && item.type !== MAP) return item;
    var whole = make(item.type, "", [], item.offset);
    for (var i = 0; i < item.items.length; i++) {
      var member = (item.type === ARRAY ? unpackElement : unpack)(item.items[i], scope, depth + 1);
      var members = member.type === SPLICE ? member.items : [member];
      charge(members.length, item);
      for (var j = 0; j < members.length; j++) whole.items.push(members[j]);
    }
    return whole;
  }

  /** @type {(item: Item, scope: Scope | null, depth: number) => Item} The one item that an item stands for. */
  function unpack(item, scope, depth) {
    var result = unpackElement(item, scope, depth);
    if (result.type === SPLICE) throw fault("splice", "a splice is outside an array", item.offset);
    return result;
  }

  // Step 3: items to values.

  /** @type {(item: Item, isNegative: boolean) => number | string} An integer, as decimal text if a number would not be exact. */
  function toInteger(item, isNegative) {
    var bytes = item.bytes, magnitude = toNumber(bytes) + (isNegative ? 1 : 0);
    if (magnitude <= LARGEST_EXACT) return isNegative ? -magnitude : magnitude;
    charge(bytes.length * bytes.length, item);
    /** @type {number[]} */
    var digits = [];
    /** @type {(factor: number, carry: number) => void} */
    function multiplyAndAdd(factor, carry) {
      for (var place = 0; place < digits.length || carry > 0; place++) {
        carry += (digits[place] || 0) * factor;
        digits[place] = carry % 10;
        carry = Math.floor(carry / 10);
      }
    }
    for (var i = 0; i < bytes.length; i++) multiplyAndAdd(256, bytes.charCodeAt(i));
    multiplyAndAdd(1, isNegative ? 1 : 0);
    return (isNegative ? "-" : "") + digits.reverse().join("");
  }

  /** @type {(item: Item) => string} */
  function toText(item) {
    var escaped = item.bytes.replace(/[%\x80-\xff]/g, function (character) {
      return "%" + character.charCodeAt(0).toString(16);
    });
    try {
      return decodeURIComponent(escaped);
    } catch (_error) {
      throw fault("utf8", "a text is not UTF-8", item.offset);
    }
  }

  /** @type {(map: Item, forJson: boolean, depth: number) => object} */
  function toObject(map, forJson, depth) {
    /** @type {Record<string, unknown>} */
    var object = {};
    for (var i = 0; i < map.items.length; i += 2) {
      var key = toValue(map.items[i], true, depth), name = typeof key === "string" ? key : JSON.stringify(key);
      charge(name.length, map);
      if (Object.prototype.hasOwnProperty.call(object, name)) {
        throw fault("key", "a map has the key " + JSON.stringify(name.slice(0, 80)) + " twice", map.offset);
      }
      // For a key such as 1000, node would make room for all the numbers below it.
      if (/^\d+$/.test(name) && !Object.prototype.hasOwnProperty.call(object, HIGHEST_INDEX)) {
        object[HIGHEST_INDEX] = 0;
        delete object[HIGHEST_INDEX];
      }
      // An assignment would take the key `__proto__` for the object's prototype.
      var value = toValue(map.items[i + 1], forJson, depth);
      Object.defineProperty(object, name, { value: value, enumerable: true, writable: true, configurable: true });
    }
    return object;
  }

  /** @type {(item: Item, forJson: boolean, depth: number) => unknown} With `forJson`, it has only what JSON can hold. */
  function toValue(item, forJson, depth) {
    var content = item.items[0], list = [], i;
    if (item.type === MAP) weightLeft -= item.items.length ? MAP_WEIGHT : SCALAR_WEIGHT;
    else weightLeft -= item.type >= BYTES && item.type <= TAG ? CONTAINER_WEIGHT : SCALAR_WEIGHT;
    charge(isString(item) ? item.bytes.length : 0, item);
    if (item.type >= ARRAY && item.type <= TAG && ++depth >= DEEPEST) throw fault("depth", "the message nests too deep", item.offset);
    switch (item.type) {
      case UNSIGNED:
      case NEGATIVE:
        return toInteger(item, item.type === NEGATIVE);
      case BYTES:
        for (i = 0; i < item.bytes.length; i++) list.push(item.bytes.charCodeAt(i));
        return list;
      case TEXT:
        return toText(item);
      case ARRAY:
        for (i = 0; i < item.items.length; i++) list.push(toValue(item.items[i], forJson, depth));
        return list;
      case MAP:
        return toObject(item, forJson, depth);
      case TAG:
        if ((item.value === 2 || item.value === 3) && content.type === BYTES) {
          charge(content.bytes.length, item);
          return toInteger(content, item.value === 3);
        }
        var value = toValue(content, forJson, depth);
        return item.value === SELF_DESCRIBED ? value : { tag: toInteger(item, false), value: value };
      case FLOAT:
        return forJson && !isFinite(item.value) ? String(item.value) : item.value;
      default:
        if (item.value < 20 || item.value > UNDEFINED) return { simple: item.value };
        return [false, true, null, forJson ? null : undefined][item.value - 20];
    }
  }

  // The dictionary.

  /** @type {(text: string) => string} The bytes of base64 with no padding. */
  function fromBase64(text) {
    var alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", bytes = [], bits = 0;
    for (var i = 0; i < text.length; i++) {
      bits = (bits << 6) | alphabet.indexOf(text.charAt(i));
      if (i % 4 > 0) bytes.push(String.fromCharCode((bits >> (6 - 2 * (i % 4))) & 0xff));
    }
    return bytes.join("");
  }

  /** @type {(key: string) => Item | undefined} A value of the map that is the dictionary file. */
  function field(key) {
    var items = (file = file || parse(fromBase64(SERDE_PACKED_DICTIONARY.file), false)).items;
    for (var i = 0; i < items.length; i += 2) {
      if (items[i].bytes === key) return items[i + 1];
    }
    return undefined;
  }

  /** @type {(bytes: ArrayLike<number>, forJson: boolean) => unknown} */
  return function (bytes, forJson) {
    var input = [];
    if (!bytes || typeof bytes !== "object" || typeof bytes.length !== "number") throw fault("malformed", "give an array of bytes", -1);
    for (var i = 0; i < bytes.length; i++) {
      if (bytes[i] !== (bytes[i] & 0xff)) throw fault("malformed", "this is no byte", i);
      input.push(String.fromCharCode(bytes[i]));
    }
    // The library does not count what a message has written out, so that comes on top.
    weightLeft = FREE_SIZE + (SIZE_FOR_A_BYTE + MAP_WEIGHT) * bytes.length;
    workLeft = WORK_FOR_A_UNIT * weightLeft;
    isDraft19 = false;
    var source = field("source"), empty = make(ARRAY, "", [], -1);
    dictionary = scopeOf((field("shared") || empty).items, (field("arguments") || empty).items, null);
    names = SERDE_PACKED_DICTIONARY.ancestors.map(function (/** @type {string} */ name) {
      return nameOf(make(TEXT, name, [], -1));
    });
    if (source) names.push(nameOf(source));
    // A dictionary with no name is in force from the start. One with a name only is where tag 213 says so.
    return toValue(unpack(parse(input.join(""), true), source ? null : dictionary, 0), forJson, 0);
  };
})();

/**
 * Reads one message, or throws an `Error` that has a `kind`.
 * @param {ArrayLike<number>} bytes
 * @returns {unknown}
 */
function decode(bytes) {
  return serdePacked(bytes, false);
}

/**
 * Reads an uplink for The Things Stack or ChirpStack, on any port. They take only an object, so any other value is put in one.
 * @param {{bytes: ArrayLike<number>, fPort: number}} input
 * @returns {{data: unknown} | {errors: string[]}}
 */
function decodeUplink(input) {
  try {
    var data = serdePacked(input.bytes, true);
    return { data: data !== null && typeof data === "object" && !Array.isArray(data) ? data : { value: data } };
  } catch (error) {
    return { errors: [error instanceof Error ? error.message : String(error)] };
  }
}

if (typeof module === "object" && module) module.exports = { decode: decode, decodeUplink: decodeUplink };
