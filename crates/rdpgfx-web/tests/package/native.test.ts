// The package gives the native command's pixels.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import { PNG } from "pngjs";
import init, { Player, type Problem } from "rdpgfx";
import { checkout, corpus, digest, digestOf, native, newFolder, recordingsIn } from "./inputs.js";

/** PNG takes most of the time. Above this, the last frame and one that is sought stand for all. */
const MAX_PIXELS = process.env.RDPGFX_EVERY_FRAME ? Number.POSITIVE_INFINITY : 8e6;
/** The command's OpenH264 reports its broken picture. The decoder in Rust paints it wrongly. */
const UNNOTICED_DAMAGE = "one-broken-picture.gfx";
const KEY_OPTIONS = [
  [".keys", "--keylog"],
  [".pem", "--key"],
] as const;

await init();

function keyFiles(recording: string): { option: string; path: string }[] {
  const stem = recording.replace(/\.[a-z]+(\.gz)?$/, "");
  const files = KEY_OPTIONS.map(([ending, option]) => ({ option, path: stem + ending }));
  return files.filter(({ path }) => existsSync(path));
}

/** Returns how many frames it has compared. */
function compare(recording: string): number {
  const keys = keyFiles(recording);
  const problems: Problem[] = [];
  const player = new Player(readFileSync(recording), {
    keys: keys.map(({ path }) => readFileSync(path)),
    onProblem: (problem) => problems.push(problem),
  });
  const frames = new Map<number, string>();
  const note = () => frames.set(player.frame?.number ?? 0, digestOf(player));
  let pixels = 0;
  while (player.nextFrame()) {
    pixels += player.width * player.height;
    if (pixels <= MAX_PIXELS) note();
  }
  const fault = problems.find((problem) => problem.severity === "fault");

  const folder = newFolder();
  const words = ["decode", recording, "-o", folder, ...keys.flatMap((it) => [it.option, it.path])];
  const isUnnoticed = basename(recording) === UNNOTICED_DAMAGE;
  const isWhole = pixels <= MAX_PIXELS && !isUnnoticed;
  if (!isWhole) {
    frames.clear();
    note();
  }
  // The reported streams are made to be slow, and a seek would play them again.
  if (!isWhole && basename(dirname(recording)) !== "reports") {
    const early = Math.ceil((player.frame?.number ?? 0) / 4);
    assert(player.seekToFrame(early));
    note();
    native(...words, "--frames", `${player.frame?.number}`);
  }
  player.free();
  const isSound = native(...words, "--frames", isWhole ? "all" : "last");
  assert.equal(!fault && !isUnnoticed, isSound, fault?.message);

  const expected = new Map<number, string>();
  for (const name of readdirSync(folder)) {
    const { width, height, data } = PNG.sync.read(readFileSync(join(folder, name)));
    expected.set(Number(name.replace(/\D/g, "")), digest(width, height, data));
  }
  rmSync(folder, { recursive: true });
  assert.deepEqual(frames, expected);
  assert(frames.size > 0 || fault);
  return frames.size;
}

for (const folder of ["testvectors", "crates/rdpgfx-strict/tests/release"]) {
  for (const recording of recordingsIn(join(checkout, folder))) {
    test(`own: ${basename(recording)}`, (t) => t.diagnostic(`${compare(recording)} frames`));
  }
}

if (corpus) {
  for (const recording of recordingsIn(corpus)) {
    test(`corpus: ${basename(recording)}`, (t) => t.diagnostic(`${compare(recording)} frames`));
  }
} else {
  test("corpus", { skip: "RDPGFX_CORPUS is not set" });
}
