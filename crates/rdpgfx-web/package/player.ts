import * as binding from "#binding";
import { fromRects, fromRows, MAX_U32, toBytes, toCount, toNumber, toRead } from "./convert.js";
import { RdpgfxError } from "./error.js";
import { Handle } from "./handle.js";
import { Screen } from "./screen.js";
import type { Frame, FrameEntry, Index, Pointer, Problem, Read } from "./types.js";

export interface PlayerOptions {
  /** The contents of TLS key logs and servers' private keys, in any order. */
  keys?: readonly (string | Uint8Array)[] | undefined;
  /** Plays only this connection of a capture, counting from 1. The default is all. */
  connection?: number | undefined;
  /** Fills each frame's `painted`. */
  reportPaint?: boolean | undefined;
  /** The bytes that the index and the checkpoints for seeking may take. The default is 256 MiB. */
  memoryBudget?: number | undefined;
  /**
   * Takes each fault and warning that playing meets. Without it, the first fault is thrown once
   * there is no further frame to give.
   */
  onProblem?: ((problem: Problem) => void) | undefined;
}

/** What `Player.pushed` gives the constructor in place of a recording. */
const PUSHED: Read = () => new Uint8Array();

/** Plays a recording or a capture. Its kind is told from its content. */
export class Player extends Screen {
  readonly #handle: Handle<binding.Player>;
  readonly #onProblem: PlayerOptions["onProblem"];
  #untoldFault: Problem | undefined;
  #frame: Frame | undefined;

  /**
   * The recording is read in place as it plays, so leave its bytes as they are. A Blob or File
   * needs a web worker. Throws if it is no recording, or a key is no key.
   */
  constructor(recording: Uint8Array | ArrayBuffer | Blob | Read, options: PlayerOptions = {}) {
    const handle = new Handle(() => open(recording, options));
    super(handle);
    this.#handle = handle;
    this.#onProblem = options.onProblem;
  }

  /** A player that is fed with `push` and `end`. It cannot seek. */
  static pushed(options?: PlayerOptions): Player {
    return new Player(PUSHED, options);
  }

  /** Adds a piece of any size. It is copied, and held until its frames have been taken. */
  push(piece: Uint8Array | ArrayBuffer): void {
    this.#handle.use((raw) => raw.push(toBytes(piece, "the piece")));
  }

  /** Says that the last piece has come. There may be more frames to take. */
  end(): void {
    this.#handle.use((raw) => raw.end());
  }

  /** Plays one frame. Returns false at the end, or if more must be pushed. */
  nextFrame(): boolean {
    for (;;) {
      const step = this.next();
      if (step !== "pointer") return step === "frame";
    }
  }

  /** Like `nextFrame`, but also stops where the pointer moves or changes its shape. */
  next(): "frame" | "pointer" | undefined {
    for (;;) {
      switch (this.#handle.use((raw) => raw.advance())) {
        case binding.Step.Frame:
          this.#frame = undefined;
          return "frame";
        case binding.Step.Pointer:
          return "pointer";
        case binding.Step.Problem:
          this.#tell(this.#handle.use((raw) => raw.problem()));
          break;
        case binding.Step.End:
          this.#throwUntoldFault();
          return undefined;
      }
    }
  }

  #tell(problem: Problem): void {
    if (this.#onProblem) this.#onProblem(problem);
    else if (problem.severity === "fault") this.#untoldFault ??= problem;
  }

  #throwUntoldFault(): void {
    const fault = this.#untoldFault;
    this.#untoldFault = undefined;
    if (fault) throw new RdpgfxError(fault.message, fault.needsKeys);
  }

  /** Seconds from the first frame to the last frame, change of the pointer or seek. */
  get time(): number {
    return this.#handle.use((raw) => raw.time());
  }

  /** The frame on the screen. */
  get frame(): Frame | undefined {
    return this.#handle.use((raw) => {
      if (this.#frame) return this.#frame;
      const facts: Omit<Frame, "damage" | "painted"> | undefined = raw.frame();
      this.#frame = facts && { ...facts, damage: fromRects(raw.damage()), painted: raw.painted() };
      return this.#frame;
    });
  }

  /** The pointer, unless it is hidden or has no position. It is never among the pixels. */
  get pointer(): Pointer | undefined {
    return this.#handle.use((raw) => raw.pointer());
  }

  /**
   * Shows this frame, or the nearest that there is. Returns false if there is none at all. A frame
   * beyond the index takes as long as indexing up to it.
   */
  seekToFrame(number: number): boolean {
    this.#handle.use((raw) => raw.seekToFrame(toNumber(number, "the frame's number")));
    return this.nextFrame();
  }

  /** Like `seekToFrame`, for the screen and the pointer as they stood then. */
  seekToTime(seconds: number): boolean {
    this.#handle.use((raw) => raw.seekToTime(toNumber(seconds, "seconds")));
    return this.nextFrame();
  }

  /** Indexes for some milliseconds, and returns whether there is more. Playing needs no index. */
  extendIndex(): boolean {
    return this.#handle.use((raw) => raw.extendIndex());
  }

  /** The index as it stands. */
  index(): Index {
    return this.#handle.use((raw) => raw.index());
  }

  /** The frames of the index from `start` up to `end`, counting from 0. */
  indexedFrames(start = 0, end: number = MAX_U32): FrameEntry[] {
    const numbers = this.#handle.use((raw) =>
      raw.indexedFrames(toCount(start, "start", 0), toCount(end, "end", 0)),
    );
    return fromRows(numbers, 5, (at) => ({
      number: at(0),
      time: at(1),
      bytes: at(2),
      damagedArea: at(3),
      hasFault: at(4) !== 0,
    }));
  }
}

function open(
  recording: Uint8Array | ArrayBuffer | Blob | Read,
  { keys = [], connection, reportPaint = false, memoryBudget }: PlayerOptions,
): binding.Player {
  if (!Array.isArray(keys)) throw new TypeError("keys must be an array");
  const options = new binding.Options(
    connection === undefined ? undefined : toCount(connection, "connection", 1),
    reportPaint,
    memoryBudget === undefined ? undefined : toCount(memoryBudget, "memoryBudget", 0),
  );
  try {
    for (const key of keys) {
      options.addKey(
        typeof key === "string" ? new TextEncoder().encode(key) : toBytes(key, "a key"),
      );
    }
    if (recording === PUSHED) return binding.Player.pushed(options);
    return binding.Player.open(toRead(recording), options);
  } finally {
    options.free();
  }
}
