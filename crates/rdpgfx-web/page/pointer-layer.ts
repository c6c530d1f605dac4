// The recorded pointer, as two small canvases above the screen: one covers and one inverts.
// Moving it repaints nothing of the screen.

import type { Pointer } from "rdpgfx";
import { byId, context2d } from "./dom.js";

export function showPointer(pointer: Pointer | undefined): void {
  const cover = byId("pointer-cover", HTMLCanvasElement);
  const invert = byId("pointer-invert", HTMLCanvasElement);
  cover.hidden = !pointer;
  invert.hidden = !pointer;
  if (!pointer) return;
  const { pixels, xor } = pointer.shape;
  // `pixels` has a stand-in for each pixel that inverts. Here the real effect is possible.
  place(
    cover,
    pointer,
    pixels.map((value, at) => (xor[at | 3] ? 0 : value)),
  );
  place(invert, pointer, xor);
}

function place(
  canvas: HTMLCanvasElement,
  { x, y, shape }: Pointer,
  rgba: Uint8ClampedArray<ArrayBuffer>,
): void {
  if (canvas.width !== shape.width) canvas.width = shape.width;
  if (canvas.height !== shape.height) canvas.height = shape.height;
  context2d(canvas).putImageData(new ImageData(rgba, shape.width), 0, 0);
  canvas.style.left = shareOf("width", x - shape.hotspotX);
  canvas.style.top = shareOf("height", y - shape.hotspotY);
  canvas.style.width = shareOf("width", shape.width);
  canvas.style.height = shareOf("height", shape.height);
}

function shareOf(side: "width" | "height", pixels: number): string {
  return `calc(100% * ${pixels} / var(--${side}))`;
}
