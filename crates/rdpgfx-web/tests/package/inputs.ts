// The recordings of the tests, and the native command that says what they show.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Player, Screen } from "rdpgfx";

function variable(name: string): string {
  const value = process.env[name];
  assert(value, `${name} is not set: run \`cargo xtask web-check\``);
  return value;
}

export const checkout = variable("RDPGFX_CHECKOUT");
export const corpus = process.env.RDPGFX_CORPUS || undefined;

const scratch = mkdtempSync(join(tmpdir(), "rdpgfx-web-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function newFolder(): string {
  return mkdtempSync(join(scratch, "files-"));
}

/** Runs the native command. Returns whether it found its input sound. */
export function native(...words: string[]): boolean {
  const { status, stderr } = spawnSync(variable("RDPGFX_COMMAND"), words, { encoding: "utf8" });
  assert(status === 0 || status === 1, `rdpgfx ${words.join(" ")}: ${status}: ${stderr}`);
  return status === 0;
}

export function recordingsIn(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const recordings = names.filter((name) => /\.(gfx|rfx|pcap|pcapng|pyrdp)(\.gz)?$/.test(name));
  assert(recordings.length > 0, `${folder} has no recording`);
  return recordings.sort().map((name) => join(folder, name));
}

/** A recording of several frames, which changes its size. */
export const sample = readFileSync(
  join(checkout, "crates/rdpgfx-strict/tests/release/scroll-and-resize.gfx"),
);

/** The messages of a .gfx recording. */
export function messagesOf(recording: Buffer): Buffer[] {
  const messages = [];
  for (let offset = 0; offset < recording.length; ) {
    const end = offset + 4 + recording.readUInt32LE(offset);
    messages.push(recording.subarray(offset + 4, end));
    offset = end;
  }
  return messages;
}

export function digest(
  width: number,
  height: number,
  rgba: Uint8Array | Uint8ClampedArray,
): string {
  return `${width}x${height} ${createHash("sha1").update(rgba).digest("hex")}`;
}

export function digestOf(screen: Screen): string {
  return digest(screen.width, screen.height, screen.view());
}

export function remainingFrames(player: Pick<Player, "nextFrame"> & Screen): string[] {
  const frames = [];
  while (player.nextFrame()) frames.push(digestOf(player));
  return frames;
}
