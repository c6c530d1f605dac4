// The timeline's activity, in the same memory for a recording of any length.

import type { Activity } from "../protocol.js";

const BIN_COUNT = 4096;

export class Histogram implements Activity {
  binSeconds = 0.001;
  bins = new Float32Array(BIN_COUNT);

  add(time: number, pixels: number): void {
    while (time >= this.binSeconds * BIN_COUNT) this.#widenBins();
    const position = Math.floor(time / this.binSeconds);
    this.bins[position] = (this.bins[position] ?? 0) + pixels;
  }

  #widenBins(): void {
    const old = this.bins;
    this.bins = old.map((_, position) => (old[2 * position] ?? 0) + (old[2 * position + 1] ?? 0));
    this.binSeconds *= 2;
  }
}
