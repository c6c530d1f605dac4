// Draws the timeline: bars for the activity, above a track of what is played, read and unread.

import { context2d } from "./dom.js";
import type { Activity } from "./protocol.js";

const BAR_PITCH = 4;
const TRACK_HEIGHT = 4;
/** The seconds that a change is drawn for, so that a short video shows no gaps between frames. */
const FRAME_SECONDS = 0.04;

export interface Graph {
  activity: Activity | undefined;
  /** The seconds that the whole width stands for. */
  span: number;
  sharePlayed: number;
  shareRead: number;
}

export function drawGraph(canvas: HTMLCanvasElement, graph: Graph): void {
  const width = canvas.clientWidth;
  const height = canvas.clientHeight;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = context2d(canvas);
  context.scale(devicePixelRatio, devicePixelRatio);
  const { color: played, borderTopColor: read, outlineColor: unread } = getComputedStyle(canvas);

  const trackTop = height - TRACK_HEIGHT;
  const drawTrack = (color: string, share: number): void => {
    context.fillStyle = color;
    context.fillRect(0, trackTop, width * share, TRACK_HEIGHT);
  };
  drawTrack(unread, 1);
  drawTrack(read, graph.shareRead);
  drawTrack(played, graph.sharePlayed);

  if (!graph.activity) return;
  const bars = resample(graph.activity, graph.span, Math.ceil(width / BAR_PITCH));
  const peak = Math.max(...bars);
  context.globalAlpha = 0.7;
  bars.forEach((pixels, position) => {
    if (pixels === 0) return;
    // The root keeps typing visible beside a repaint of the whole screen.
    const barHeight = 2 + Math.sqrt(pixels / peak) * (trackTop - 8);
    const left = position * BAR_PITCH;
    context.fillStyle = left < width * graph.sharePlayed ? played : read;
    context.fillRect(left, trackTop - 2 - barHeight, BAR_PITCH - 1, barHeight);
  });
}

/** The busiest bin under each bar. A sum would show stripes where bins and bars do not align. */
function resample({ bins, binSeconds }: Activity, span: number, count: number): Float32Array {
  const bars = new Float32Array(count);
  if (span === 0) return bars;
  const barAt = (time: number): number => Math.min(Math.floor((time / span) * count), count - 1);
  bins.forEach((pixels, position) => {
    if (pixels === 0) return;
    const start = position * binSeconds;
    const last = barAt(start + FRAME_SECONDS);
    for (let bar = barAt(start); bar <= last; bar += 1)
      bars[bar] = Math.max(bars[bar] ?? 0, pixels);
  });
  return bars;
}
