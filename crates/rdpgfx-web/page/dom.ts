// Typed access to the document. Text only ever enters it as text nodes.

export function byId<T extends Element>(id: string, type: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return element;
}

export function element(id: string): HTMLElement {
  return byId(id, HTMLElement);
}

export function create(tag: string, text = "", className = ""): HTMLElement {
  const created = document.createElement(tag);
  created.textContent = text;
  if (className) created.className = className;
  return created;
}

/** Leaves equal text alone, so that a selection in it survives and nothing is read out again. */
export function setText(id: string, text: string): void {
  const target = element(id);
  if (target.textContent !== text) target.textContent = text;
}

export function onClick(id: string, action: () => void): void {
  element(id).addEventListener("click", action);
}

export function context2d(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser gives no 2D canvas");
  return context;
}

/** Tells a screen reader. */
export function announce(text: string): void {
  setText("announcement", text);
}
