// Commands that wait for their turn. However fast they come, the worker does not fall behind.

import type { Command } from "../protocol.js";

export class CommandQueue {
  #commands: Command[] = [];

  get isEmpty(): boolean {
    return this.#commands.length === 0;
  }

  /** Of seeks in a row the latest wins, and steps in a row add up. */
  push(command: Command): void {
    const last = this.#commands.at(-1);
    if (command.type === "step" && last?.type === "step") {
      last.frames += command.frames;
      return;
    }
    if (command.type === "seek" && last?.type === "seek") this.#commands.pop();
    this.#commands.push(command);
  }

  take(): Command[] {
    return this.#commands.splice(0);
  }
}
