// Which section the page shows, and what it says when something is wrong.

import type { Problem } from "rdpgfx";
import { announce, create, element, setText } from "./dom.js";
import { asSentence, formatCount } from "./format.js";

export type Notice = Pick<Problem, "severity" | "message" | "needsKeys">;

type State = "empty" | "loading" | "ready" | "locked" | "failed";

/** The element that had the focus is hidden with its section. */
const FOCUS: Partial<Record<State, string>> = {
  ready: "timeline",
  locked: "choose-key",
  failed: "choose-another",
};

export function setState(state: State): void {
  if (document.body.dataset.state === state) return;
  document.body.dataset.state = state;
  const id = FOCUS[state];
  const isInControls = state === "ready" && element("controls").contains(document.activeElement);
  if (id && !isInControls) element(id).focus();
}

export function askForKey(hasTriedKeys: boolean, reasons: string[]): void {
  setText(
    "locked-title",
    hasTriedKeys ? "That key does not open this capture" : "This capture is encrypted",
  );
  // Without keys, every connection says much the same.
  setText("locked-reason", (hasTriedKeys ? reasons : reasons.slice(0, 1)).join("\n\n"));
  element("locked-reason").classList.toggle("neutral", !hasTriedKeys);
  if (hasTriedKeys) announce(`That key does not open this capture. ${reasons[0] ?? ""}`);
  setState("locked");
}

export function showFailure(reasons: string[]): void {
  setText("failed-reason", reasons.join("\n\n"));
  setState("failed");
}

/** The bar under a recording that plays in spite of its problems. */
export function showProblems(problems: Notice[]): void {
  const list = element("problems-list");
  if (list.childElementCount === problems.length) return;
  list.replaceChildren(...problems.map(({ message }) => create("li", asSentence(message))));
  element("problems").hidden = problems.length === 0;
  element("add-key").hidden = !problems.some(({ needsKeys }) => needsKeys);

  const first = problems.find(({ severity }) => severity === "fault") ?? problems[0];
  if (!first) return;
  const lead = first.severity === "warning" ? "Note" : "Not all of this file can be played";
  const count = problems.length > 1 ? ` (${formatCount(problems.length)} messages)` : "";
  setText("problems-lead", `${lead}${count}:`);
  setText("problems-first", first.message);
  announce(`${lead}: ${first.message}`);
}
