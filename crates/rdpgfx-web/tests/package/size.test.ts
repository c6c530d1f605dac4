import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

test("the WebAssembly is under 700 KB gzipped", (t) => {
  const path = createRequire(import.meta.url).resolve("rdpgfx/rdpgfx.wasm");
  const { length } = gzipSync(readFileSync(path));
  t.diagnostic(`${length} bytes`);
  assert(length < 700_000);
});
