import { RdpgfxError } from "./error.js";
import { loadedMemory } from "./module.js";

/** Calls into the binding, which throws its messages as strings. */
export function call<Result>(action: () => Result): Result {
  loadedMemory();
  try {
    return action();
  } catch (thrown) {
    throw typeof thrown === "string" ? new RdpgfxError(thrown) : thrown;
  }
}

/** Owns an object of the binding, and refuses calls that would find it gone or borrowed. */
export class Handle<Raw extends { free(): void }> {
  #raw: Raw | undefined;
  #isBusy = false;

  constructor(create: () => Raw) {
    this.#raw = call(create);
  }

  use<Result>(action: (raw: Raw) => Result): Result {
    const raw = this.#raw;
    if (!raw) throw new RdpgfxError("this object has been freed");
    if (this.#isBusy) throw new RdpgfxError("a player cannot be used by its own read function");
    this.#isBusy = true;
    try {
      return call(() => action(raw));
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      this.#abandon(raw);
      throw new RdpgfxError(`decoding failed for good, and this object is freed: ${error.message}`);
    } finally {
      this.#isBusy = false;
    }
  }

  /** A panic or a lack of memory is a trap, which leaves the object half changed. */
  #abandon(raw: Raw): void {
    this.#raw = undefined;
    try {
      raw.free();
    } catch {
      // It is still borrowed. The attempt keeps its finalizer from throwing this later.
    }
  }

  free(): void {
    if (!this.#raw) return;
    this.use((raw) => raw.free());
    this.#raw = undefined;
  }
}
