// Which codec painted where in a frame, and its legend.

import type { Painter } from "rdpgfx";
import { byId, context2d, create, element, setText } from "./dom.js";
import { formatCount } from "./format.js";
import type { ShownFrame } from "./protocol.js";

/** Colours recur only between painters that do not meet in one connection. */
const COLORS: Record<Painter, string> = {
  ClearCodec: "#22c55e",
  Progressive: "#ffc02e",
  RemoteFX: "#ff8a3d",
  Planar: "#19d3da",
  Uncompressed: "#b9835a",
  Alpha: "#e2e8f0",
  AVC420: "#f472d0",
  AVC444: "#d926b0",
  AVC444v2: "#6a6aff",
  SolidFill: "#3b9dff",
  SurfaceToSurface: "#ff4d6d",
  CacheToSurface: "#b26bff",
  "Surface mapped": "#b5e02f",
  NSCodec: "#f472d0",
  "Interleaved RLE": "#ffc02e",
  "Text orders": "#22c55e",
  "Shape orders": "#b5e02f",
  "Bitmap orders": "#b26bff",
  "Fill orders": "#3b9dff",
  "Copy orders": "#ff4d6d",
  Other: "#8b97ad",
};

export class CodecOverlay {
  readonly #canvas = byId("paint-map", HTMLCanvasElement);
  /** Every codec seen in this file. They stay in the legend, so that its rows do not jump. */
  readonly #painters = new Set<Painter>();
  #shown: ShownFrame | undefined;

  setVisible(isVisible: boolean): void {
    this.#canvas.hidden = !isVisible;
    element("legend").hidden = !isVisible;
  }

  reset(): void {
    this.#painters.clear();
  }

  show(frame: ShownFrame): void {
    if (this.#canvas.hidden || frame === this.#shown) return;
    this.#shown = frame;
    this.#drawMap(frame);
    this.#fillLegend(frame);
  }

  #drawMap({ width, height, painted }: ShownFrame): void {
    if (this.#canvas.width !== width) this.#canvas.width = width;
    if (this.#canvas.height !== height) this.#canvas.height = height;
    const context = context2d(this.#canvas);
    context.clearRect(0, 0, width, height);
    for (const area of painted) {
      const color = COLORS[area.painter];
      // As on the screen, the last to paint a pixel wins.
      context.clearRect(area.x, area.y, area.width, area.height);
      context.fillStyle = `${color}55`;
      context.fillRect(area.x, area.y, area.width, area.height);
      context.strokeStyle = color;
      context.strokeRect(area.x + 0.5, area.y + 0.5, area.width - 1, area.height - 1);
    }
  }

  #fillLegend({ number, bytes, painted }: ShownFrame): void {
    const pixels = new Map<Painter, number>();
    for (const { painter, width, height } of painted) {
      this.#painters.add(painter);
      pixels.set(painter, (pixels.get(painter) ?? 0) + width * height);
    }
    const rows = Array.from(this.#painters, (painter) => {
      const swatch = create("span", "", "swatch");
      swatch.style.background = COLORS[painter];
      const count = pixels.get(painter);
      const row = create("li");
      row.append(swatch, painter, create("span", count ? `${formatCount(count)} px` : "–", "area"));
      return row;
    });
    setText("legend-title", `Frame ${formatCount(number)}`);
    setText(
      "legend-bytes",
      `${formatCount(bytes)} bytes${painted.length > 0 ? "" : ", nothing painted"}`,
    );
    element("legend-list").replaceChildren(...rows);
  }
}
