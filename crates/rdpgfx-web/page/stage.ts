// The screen's place on the page: its canvas, its size, and fit or 1:1.

import { byId, element } from "./dom.js";

/** A canvas can be handed to a worker only once, so each session gets a new one. */
export function newScreen(): OffscreenCanvas {
  const old = byId("screen", HTMLCanvasElement);
  const canvas = old.cloneNode() as HTMLCanvasElement;
  old.replaceWith(canvas);
  return canvas.transferControlToOffscreen();
}

export function setScreenSize(width: number, height: number): void {
  const { style } = element("picture");
  style.setProperty("--width", String(width));
  style.setProperty("--height", String(height));
}

export function setActualSize(isActual: boolean): void {
  const stage = element("stage");
  stage.classList.toggle("actual-size", isActual);
  // The arrow keys can then scroll it.
  stage.tabIndex = isActual ? 0 : -1;
}

/** Keeps 1:1 at one pixel of the recording for each of the display, whatever the zoom. */
export function followPixelRatio(): void {
  const ratio = String(devicePixelRatio);
  element("picture").style.setProperty("--pixel-ratio", ratio);
  matchMedia(`(resolution: ${ratio}dppx)`).addEventListener("change", followPixelRatio, {
    once: true,
  });
}
