// What decoder.js takes from outside, for the type checker.
declare var SERDE_PACKED_DICTIONARY: { file: string; ancestors: string[] };
declare var module: { exports: unknown } | undefined;
