import * as binding from "#binding";
import { fromRects, toBytes, toNumber } from "./convert.js";
import { Handle } from "./handle.js";
import { Screen } from "./screen.js";
import type { Rect } from "./types.js";

export interface ClientOptions {
  /** Whether to offer H.264 to the server. The default is true. */
  h264?: boolean | undefined;
}

/**
 * The client's end of the channel `Microsoft::Windows::RDS::Graphics`. Send all its replies when
 * the channel opens. Then `receive` each message, take its frames, and send the replies again.
 */
export class Client extends Screen {
  readonly #handle: Handle<binding.Client>;

  constructor(options: ClientOptions = {}) {
    const handle = new Handle(() => new binding.Client(options.h264 ?? true));
    super(handle);
    this.#handle = handle;
  }

  /** Takes one whole message. `seconds` is when it came, on any steady clock: by default now. */
  receive(message: Uint8Array | ArrayBuffer, seconds: number = performance.now() / 1000): void {
    const bytes = toBytes(message, "the message");
    this.#handle.use((raw) => raw.receive(bytes, toNumber(seconds, "seconds")));
  }

  /**
   * Decodes up to the end of a frame, and returns false if that needs another message. It throws
   * for a bad PDU, and the next call goes on after that.
   */
  nextFrame(): boolean {
    return this.#handle.use((raw) => raw.nextFrame());
  }

  /** Covers what the last frame changed. */
  get damage(): Rect[] {
    return fromRects(this.#handle.use((raw) => raw.damage()));
  }

  /** The next message for the server, if there is one. */
  nextReply(): Uint8Array<ArrayBuffer> | undefined {
    return this.#handle.use((raw) => raw.nextReply()) as Uint8Array<ArrayBuffer> | undefined;
  }

  /** Asks a server of version 10.3 or later to start afresh, as after an error. */
  resetProtocol(): void {
    this.#handle.use((raw) => raw.resetProtocol());
  }
}
