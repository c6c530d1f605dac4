import instantiate from "#binding";
import { RdpgfxError } from "./error.js";

let loading: Promise<void> | undefined;
let memory: WebAssembly.Memory | undefined;

/**
 * Loads the WebAssembly from a URL, a Response, bytes or a WebAssembly.Module: by default from the
 * `rdpgfx.wasm` beside this script. Await it once in each thread.
 * Later calls load nothing, unless the first one failed.
 */
export function init(wasm?: string | object): Promise<void> {
  loading ??= load(wasm ?? new URL("./rdpgfx.wasm", import.meta.url)).catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  return loading;
}

async function load(wasm: string | object): Promise<void> {
  const isFile = wasm instanceof URL && wasm.protocol === "file:" && "process" in globalThis;
  const exports = await instantiate({ module_or_path: isFile ? await readFile(wasm) : wasm });
  memory = exports.memory;
}

/** Node's `fetch` reads no files. */
async function readFile(url: URL): Promise<BufferSource> {
  // Not a literal, so that bundlers for the browser leave it alone.
  const name = ["node:fs", "promises"].join("/");
  const fs: typeof import("node:fs/promises") = await import(
    /* @vite-ignore */ /* webpackIgnore: true */ name
  );
  return fs.readFile(url);
}

/** @internal The module's memory, whose buffer is replaced whenever it grows. */
export function loadedMemory(): WebAssembly.Memory {
  if (!memory) throw new RdpgfxError("call `await init()` first");
  return memory;
}
