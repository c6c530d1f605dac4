// The messages between the page and its worker. Times are in seconds.

import type { Connection, Paint, Pointer, Problem } from "rdpgfx";

export interface Settings {
  speed: number;
  skipsIdle: boolean;
  showsCodecs: boolean;
}

/** What to play. */
export interface Input {
  recording: File;
  keys: File[];
  /** All of them, one after another, if undefined. */
  connection: number | undefined;
}

export type Command =
  | { type: "open"; input: Input; canvas: OffscreenCanvas; settings: Settings }
  | { type: "settings"; settings: Settings }
  | { type: "play" }
  | { type: "pause" }
  | { type: "seek"; time: number; id: number }
  | { type: "step"; frames: number }
  | { type: "save" };

export interface ShownFrame {
  number: number;
  width: number;
  height: number;
  bytes: number;
  painted: readonly Paint[];
}

export type Transport = "playing" | "paused" | "ended";

export interface Status {
  time: number;
  transport: Transport;
  /** The latest seek that has been carried out. */
  seekId: number;
}

/** How many pixels changed in each stretch of `binSeconds`. */
export interface Activity {
  binSeconds: number;
  bins: Float32Array;
}

/** What is known of the file so far. */
export interface Progress {
  /** From 0 to 1. */
  shareRead: number;
  isComplete: boolean;
  duration: number;
  lastFrame: number;
  activity: Activity;
  connections: readonly Connection[];
  problems: Problem[];
}

export type Report =
  | { type: "status"; status: Status }
  | { type: "frame"; frame: ShownFrame }
  | { type: "pointer"; pointer: Pointer | undefined }
  | { type: "progress"; progress: Progress }
  | { type: "saved"; png: Blob; frame: number }
  | { type: "keyRefused"; position: number; message: string }
  | { type: "failed"; message: string };
