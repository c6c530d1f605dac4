// The page's end of one worker. Each file gets its own, since only ending a worker gives
// WebAssembly's memory back.

import type { Command, Input, Progress, Report, Settings, Status } from "./protocol.js";

// A worker inherits the page's Content-Security-Policy only if it starts from a blob.
const WORKER_SOURCE = `import ${JSON.stringify(new URL("worker.js", document.baseURI).href)};`;
const WORKER_URL = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

export class Session {
  readonly input: Input;
  progress: Progress | undefined;
  readonly #worker = new Worker(WORKER_URL, { type: "module" });
  #status: Status = { time: 0, transport: "playing", seekId: 0 };
  #seekId = 0;
  #seekTime = 0;

  constructor(
    input: Input,
    canvas: OffscreenCanvas,
    settings: Settings,
    receive: (report: Report) => void,
  ) {
    this.input = input;
    this.#worker.onmessage = ({ data: report }: MessageEvent<Report>) => {
      if (report.type === "status") this.#status = report.status;
      if (report.type === "progress") this.progress = report.progress;
      receive(report);
    };
    this.#worker.onerror = (event) => {
      receive({ type: "failed", message: event.message || "the decoder could not be loaded" });
    };
    this.#worker.postMessage({ type: "open", input, canvas, settings } satisfies Command, [canvas]);
  }

  get transport(): Status["transport"] {
    return this.#status.transport;
  }

  get isSeeking(): boolean {
    return this.#status.seekId !== this.#seekId;
  }

  /** During a seek this is its target, so that the thumb does not spring back. */
  get time(): number {
    return this.isSeeking ? this.#seekTime : this.#status.time;
  }

  get duration(): number {
    return Math.max(this.progress?.duration ?? 0, this.#status.time);
  }

  send(command: Command): void {
    this.#worker.postMessage(command);
  }

  setPlaying(isPlaying: boolean): void {
    this.#status = { ...this.#status, transport: isPlaying ? "playing" : "paused" };
    this.send({ type: isPlaying ? "play" : "pause" });
  }

  /** Goes no further than the file has been read. */
  seek(time: number): void {
    this.#seekId += 1;
    this.#seekTime = Math.min(Math.max(time, 0), this.duration);
    this.send({ type: "seek", time: this.#seekTime, id: this.#seekId });
  }

  close(): void {
    this.#worker.onmessage = null;
    this.#worker.onerror = null;
    this.#worker.terminate();
  }
}
