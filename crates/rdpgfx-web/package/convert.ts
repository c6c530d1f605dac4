// Checks arguments on their way to the binding, which would take any value for a number or bytes.

import type { Read, Rect } from "./types.js";

declare const FileReaderSync:
  | (new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer })
  | undefined;

export const MAX_U32 = 2 ** 32 - 1;

export function toBytes(value: unknown, name: string): Uint8Array {
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  // Not `instanceof`, which fails for a buffer from another frame or context.
  if (Object.prototype.toString.call(value) === "[object ArrayBuffer]") {
    return new Uint8Array(value as ArrayBuffer);
  }
  throw new TypeError(`${name} must be bytes, such as a Uint8Array`);
}

export function toNumber(value: unknown, name: string): number {
  if (typeof value !== "number" || Number.isNaN(value)) {
    throw new TypeError(`${name} must be a number`);
  }
  return value;
}

/** Anything above 32 bits is as good as endless. */
export function toCount(value: unknown, name: string, least: number): number {
  const count = Math.min(toNumber(value, name), MAX_U32);
  if (!Number.isInteger(count) || count < least) {
    throw new RangeError(`${name} must be a whole number, at least ${least}`);
  }
  return count;
}

/** The function that the binding reads with. It gives no more than is asked, and throws strings. */
export function toRead(recording: Uint8Array | ArrayBuffer | Blob | Read): Read {
  const read = reader(recording);
  return (offset, length) => {
    try {
      return toBytes(read(offset, length), "what the read function returns").subarray(0, length);
    } catch (error) {
      throw error instanceof Error ? error.message : String(error);
    }
  };
}

function reader(
  recording: Uint8Array | ArrayBuffer | Blob | Read,
): (offset: number, length: number) => unknown {
  if (typeof recording === "function") return recording;
  if (typeof Blob !== "undefined" && recording instanceof Blob) {
    if (typeof FileReaderSync === "undefined") {
      throw new TypeError(
        "only a web worker can read a Blob in place: give `await blob.arrayBuffer()`, " +
          "a read function, or pieces to Player.pushed()",
      );
    }
    const files = new FileReaderSync();
    return (offset, length) => files.readAsArrayBuffer(recording.slice(offset, offset + length));
  }
  const bytes = toBytes(recording, "the recording");
  return (offset, length) => bytes.subarray(offset, offset + length);
}

/** Cuts the binding's flat array into rows of `length` numbers. */
export function fromRows<Row>(
  numbers: Uint32Array | Float64Array,
  length: number,
  make: (field: (column: number) => number) => Row,
): Row[] {
  return Array.from({ length: numbers.length / length }, (_, row) =>
    make((column) => numbers[row * length + column] ?? 0),
  );
}

export function fromRects(numbers: Uint32Array): Rect[] {
  return fromRows(numbers, 4, (at) => ({ x: at(0), y: at(1), width: at(2), height: at(3) }));
}
