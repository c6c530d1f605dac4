// The choice among a capture's connections.

import type { Connection } from "rdpgfx";
import { byId } from "./dom.js";

export class ConnectionMenu {
  readonly #select = byId("connection", HTMLSelectElement);
  readonly #numbers = new Set<number>();

  constructor(choose: (connection: number | undefined) => void) {
    this.#select.addEventListener("change", () => {
      choose(this.#select.value ? Number(this.#select.value) : undefined);
    });
  }

  reset(): void {
    this.#numbers.clear();
    this.#select.replaceChildren(new Option("All connections", ""));
    this.#select.hidden = true;
  }

  /** Keeps the earlier ones: a session that plays one connection reports no other. */
  add(connections: readonly Connection[]): void {
    for (const { number, client, server } of connections) {
      if (this.#numbers.has(number)) continue;
      this.#numbers.add(number);
      this.#select.add(new Option(`${number}: ${client} to ${server}`, String(number)));
    }
    this.#select.hidden = this.#numbers.size < 2;
  }
}
