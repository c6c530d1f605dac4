// What the viewer sees. The player runs one event ahead of it, to learn when that is due.

import type { Frame, Player, Pointer } from "rdpgfx";
import type { Settings, Status } from "../protocol.js";
import { report } from "./report.js";

export class Presenter {
  readonly #player: Player;
  readonly #context: OffscreenCanvasRenderingContext2D;
  #frame: Frame | undefined;
  #pointer: Pointer | undefined;
  #reported:
    | { frame: Frame | undefined; pointer: Pointer | undefined; showsCodecs: boolean }
    | undefined;

  constructor(player: Player, canvas: OffscreenCanvas) {
    const context = canvas.getContext("2d", { alpha: false });
    if (!context) throw new Error("the browser gives no 2D canvas");
    this.#player = player;
    this.#context = context;
  }

  get frameNumber(): number {
    return this.#frame?.number ?? 0;
  }

  /** Paints the damage of the player's frame. */
  showFrame(): void {
    this.#player.draw(this.#context);
    this.#frame = this.#player.frame;
    this.showPointer();
  }

  showPointer(): void {
    this.#pointer = this.#player.pointer;
  }

  /** Tells the page what has changed: once for a turn, however many frames that had. */
  flush(status: Status, { showsCodecs }: Settings): void {
    const frame = this.#frame;
    const pointer = this.#pointer;
    if (frame && (frame !== this.#reported?.frame || showsCodecs !== this.#reported.showsCodecs)) {
      const { width, height } = this.#context.canvas;
      const painted = showsCodecs ? frame.painted : [];
      report({
        type: "frame",
        frame: { number: frame.number, bytes: frame.bytes, width, height, painted },
      });
    }
    if (pointer !== this.#reported?.pointer) report({ type: "pointer", pointer });
    report({ type: "status", status });
    this.#reported = { frame, pointer, showsCodecs };
  }

  async save(): Promise<void> {
    const png = await this.#context.canvas.convertToBlob({ type: "image/png" });
    report({ type: "saved", png, frame: this.frameNumber });
  }
}
