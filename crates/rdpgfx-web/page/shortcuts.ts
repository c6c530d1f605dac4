// The keys, and the dialog that lists them. One table gives both.

import { byId, create, element, onClick } from "./dom.js";

export interface Shortcut {
  /** Values of `KeyboardEvent.key`, letters in lower case. */
  keys: string[];
  /** How the list shows them, if not one by one. */
  caption?: string;
  description: string;
  /** Whether it works with no recording on the screen. */
  isGlobal?: boolean;
  /** Whether holding the key repeats it. */
  repeats?: boolean;
  run: (key: string) => void;
}

const CAPTIONS: Record<string, string> = { " ": "Space", ArrowLeft: "←", ArrowRight: "→" };
/** What a focused slider takes besides the keys of the whole page. */
const SLIDER_KEYS: Record<string, string> = {
  ArrowDown: "ArrowLeft",
  ArrowUp: "ArrowRight",
  PageDown: "j",
  PageUp: "l",
};

export function installShortcuts(table: Shortcut[]): void {
  const dialog = byId("shortcuts", HTMLDialogElement);
  const showList = (): void => {
    dialog.showModal();
  };
  const shortcuts: Shortcut[] = [
    ...table,
    { keys: ["?"], description: "This list", isGlobal: true, run: showList },
  ];
  element("shortcuts-list").append(...shortcuts.flatMap(listEntry));
  onClick("show-shortcuts", showList);
  onClick("close-shortcuts", () => {
    dialog.close();
  });

  window.addEventListener("keydown", (event) => {
    if (dialog.open || event.ctrlKey || event.metaKey || event.altKey || belongsToTarget(event))
      return;
    const key = keyOf(event);
    const shortcut = shortcuts.find(({ keys }) => keys.includes(key));
    if (!shortcut || !(shortcut.isGlobal ?? document.body.dataset.state === "ready")) return;
    event.preventDefault();
    if (!event.repeat || shortcut.repeats) shortcut.run(key);
  });
}

function keyOf({ key, target }: KeyboardEvent): string {
  if (key.length === 1) return key.toLowerCase();
  return target === element("timeline") ? (SLIDER_KEYS[key] ?? key) : key;
}

/** A focused control keeps the keys that work it. */
function belongsToTarget({ key, target }: KeyboardEvent): boolean {
  if (!(target instanceof Element)) return false;
  if (key === " ") return target.matches("button, select, summary");
  return key.length > 1 && target.matches("select, ul, .actual-size");
}

function listEntry({ keys, caption, description }: Shortcut): HTMLElement[] {
  const captions = caption
    ? [caption]
    : keys.map((key) => CAPTIONS[key] ?? (key.length > 1 ? key : key.toUpperCase()));
  const term = create("dt");
  term.append(...captions.map((text) => create("kbd", text)));
  return [term, create("dd", description)];
}
