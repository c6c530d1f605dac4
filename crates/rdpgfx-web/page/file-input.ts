// The ways in which files reach the page: the two pickers, and dropping.

import { byId, element } from "./dom.js";

/** Returns a function that opens the picker. */
export function picker(id: string, receive: (files: File[]) => void): () => void {
  const input = byId(id, HTMLInputElement);
  input.addEventListener("change", () => {
    const files = Array.from(input.files ?? []);
    // Or else the same file could not be chosen twice.
    input.value = "";
    if (files.length > 0) receive(files);
  });
  return () => {
    input.click();
  };
}

export function onDrop(receive: (files: File[]) => void): void {
  const hint = element("drop-hint");
  // Each child that the drag crosses gives an enter and a leave.
  let depth = 0;
  window.addEventListener("dragenter", (event) => {
    depth += 1;
    hint.hidden = !event.dataTransfer?.types.includes("Files");
  });
  window.addEventListener("dragleave", () => {
    depth = Math.max(depth - 1, 0);
    if (depth === 0) hint.hidden = true;
  });
  window.addEventListener("dragover", (event) => {
    event.preventDefault();
  });
  window.addEventListener("drop", (event) => {
    event.preventDefault();
    depth = 0;
    hint.hidden = true;
    const files = Array.from(event.dataTransfer?.files ?? []);
    if (files.length > 0) receive(files);
  });
}

export async function fetchSample(): Promise<File> {
  const response = await fetch("sample.gfx");
  if (!response.ok) throw new Error(`the server answers ${response.status} for the sample`);
  return new File([await response.blob()], "sample.gfx");
}

export function download(content: Blob, name: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, 60_000);
}
