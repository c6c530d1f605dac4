// Reads ahead of the playhead, and reports what the file holds.

import type { Index, Player } from "rdpgfx";
import { Histogram } from "./histogram.js";
import type { ProblemLog } from "./problem-log.js";
import { report } from "./report.js";

const TURN_MS = 8;
const REPORT_INTERVAL_MS = 150;

export class Indexer {
  isComplete = false;
  readonly #player: Player;
  readonly #fileSize: number;
  readonly #problems: ProblemLog;
  readonly #activity = new Histogram();
  #frameCount = 0;
  #lastFrame = 0;
  #reportedAt = Number.NEGATIVE_INFINITY;
  #reportedProblems = 0;

  constructor(player: Player, fileSize: number, problems: ProblemLog) {
    this.#player = player;
    this.#fileSize = fileSize;
    this.#problems = problems;
  }

  get hasFrame(): boolean {
    return this.#frameCount > 0;
  }

  /** Takes one turn, of at least so long. */
  work(milliseconds = 0): void {
    if (this.isComplete) {
      // Playing may still meet a problem of its own, such as a file that can no longer be read.
      if (this.#problems.count > this.#reportedProblems) this.#report(this.#player.index());
      return;
    }
    const deadline = performance.now() + Math.max(milliseconds, TURN_MS);
    do {
      this.isComplete = !this.#player.extendIndex();
    } while (!this.isComplete && performance.now() < deadline);

    for (const frame of this.#player.indexedFrames(this.#frameCount)) {
      this.#activity.add(frame.time, frame.damagedArea);
      this.#frameCount += 1;
      this.#lastFrame = frame.number;
    }
    if (this.isComplete || performance.now() > this.#reportedAt + REPORT_INTERVAL_MS) {
      this.#report(this.#player.index());
    }
  }

  #report({ bytesRead, duration, connections, problems }: Index): void {
    for (const problem of problems) this.#problems.add(problem);
    this.#reportedAt = performance.now();
    this.#reportedProblems = this.#problems.count;
    report({
      type: "progress",
      progress: {
        shareRead: this.isComplete ? 1 : Math.min(bytesRead / this.#fileSize, 1),
        isComplete: this.isComplete,
        duration,
        lastFrame: this.#lastFrame,
        activity: this.#activity,
        connections,
        problems: this.#problems.list(),
      },
    });
  }
}
