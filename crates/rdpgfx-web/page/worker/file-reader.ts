// Reads a file in place, for the player.

import type { Read } from "rdpgfx";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

const COLLECT_AFTER = 4 << 20;
/** The growth of array buffers at which V8 collects garbage. */
const COLLECTION_THRESHOLD = 64 << 20;

/**
 * Each read leaves garbage, and Chromium lets over 100 MB of it pile up. So now and then this asks
 * for a buffer that is large enough to start a collection. Never touched, it takes no memory.
 */
export function readerOf(file: Blob): Read {
  const reader = new FileReaderSync();
  const garbage = { bytes: 0, trigger: new ArrayBuffer(0) };
  return (offset, length) => {
    garbage.bytes += length;
    if (garbage.bytes >= COLLECT_AFTER) {
      garbage.bytes = 0;
      garbage.trigger = new ArrayBuffer(COLLECTION_THRESHOLD);
    }
    return new Uint8Array(reader.readAsArrayBuffer(file.slice(offset, offset + length)));
  };
}
