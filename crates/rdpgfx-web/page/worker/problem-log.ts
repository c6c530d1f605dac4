// Faults and warnings. Indexing and playing both meet them, and each is kept once.

import type { Problem } from "rdpgfx";

const MAX_PROBLEMS = 200;

export class ProblemLog {
  readonly #byMessage = new Map<string, Problem>();

  get count(): number {
    return this.#byMessage.size;
  }

  add(problem: Problem): void {
    if (this.count < MAX_PROBLEMS) this.#byMessage.set(problem.message, problem);
  }

  list(): Problem[] {
    return Array.from(this.#byMessage.values());
  }
}
