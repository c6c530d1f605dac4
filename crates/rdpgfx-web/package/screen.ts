import type * as binding from "#binding";
import { fromRects } from "./convert.js";
import type { Handle } from "./handle.js";
import { loadedMemory } from "./module.js";

/** The 2D context of a canvas or an OffscreenCanvas. Spelt out, so that Node needs no DOM types. */
interface Context {
  readonly canvas: { width: number; height: number };
  putImageData(image: object, x: number, y: number, ...dirty: number[]): void;
}

/** The last frame of a player or client. Before the first, it is 0 by 0. */
export abstract class Screen {
  readonly #handle: Handle<binding.Player> | Handle<binding.Client>;
  #lastContext: Context | undefined;

  /** @internal */
  constructor(handle: Handle<binding.Player> | Handle<binding.Client>) {
    this.#handle = handle;
  }

  get width(): number {
    return this.#handle.use((raw) => raw.width());
  }

  get height(): number {
    return this.#handle.use((raw) => raw.height());
  }

  /** Opaque RGBA, from the top row, without padding. It is a copy, and yours to keep. */
  pixels(): Uint8ClampedArray<ArrayBuffer> {
    return this.view().slice();
  }

  /**
   * The same without a copy, as for a texture. Read it at once: after the next call on any player
   * or client it may be empty, or hold other bytes.
   */
  view(): Uint8ClampedArray<ArrayBuffer> {
    const address = this.#handle.use((raw) => raw.address());
    return new Uint8ClampedArray(loadedMemory().buffer, address, this.width * this.height * 4);
  }

  /**
   * Gives the canvas the screen's size, and paints what has changed since the last `draw`. It
   * paints everything on another context than the last, or with `whole`.
   */
  draw(context: Context, whole = false): void {
    const { width, height } = this;
    if (width === 0 || height === 0) return;
    const { canvas } = context;
    const isResized = canvas.width !== width || canvas.height !== height;
    if (isResized) {
      canvas.width = width;
      canvas.height = height;
    }
    const undrawn = fromRects(this.#handle.use((raw) => raw.takeUndrawn()));
    const isFresh = whole || isResized || context !== this.#lastContext;
    this.#lastContext = context;
    // Made last, since any other call may grow the memory.
    const image = new ImageData(this.view(), width, height);
    for (const rect of isFresh ? [{ x: 0, y: 0, width, height }] : undrawn) {
      context.putImageData(image, 0, 0, rect.x, rect.y, rect.width, rect.height);
    }
  }

  /** Gives its memory back at once. Any later call but `free` throws. */
  free(): void {
    this.#handle.free();
    this.#lastContext = undefined;
  }
}
