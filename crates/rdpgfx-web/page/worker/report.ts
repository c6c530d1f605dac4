import type { Report } from "../protocol.js";

/** Tells the page. */
export function report(message: Report): void {
  self.postMessage(message);
}
