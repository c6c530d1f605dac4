// Recordings and expected frames, from the native command.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const COMMAND = process.env.RDPGFX_COMMAND ?? "rdpgfx";
export const SCRATCH = mkdtempSync(join(tmpdir(), "rdpgfx-page-"));
process.on("exit", () => rmSync(SCRATCH, { recursive: true }));

/** Returns the folder that it wrote. */
function run(args: string[], status = 0): string {
  const folder = mkdtempSync(join(SCRATCH, "out-"));
  const result = spawnSync(COMMAND, [...args, "-o", folder], { encoding: "utf8" });
  assert.equal(result.status, status, result.error?.message ?? result.stderr);
  return folder;
}

/** A moving desktop of 60 frames, which last two seconds. */
export function makeRecording(): string {
  return join(run(["demo", "--size", "640x480", "--frames", "60"]), "demo.gfx");
}

/** One frame as a PNG. `status` is the exit status to expect. */
export function nativeFrame(input: string[], frame: number | "last", status = 0): Buffer {
  const folder = run(["decode", ...input, "--frames", String(frame)], status);
  const [name] = readdirSync(folder);
  assert.ok(name, "the command wrote no frame");
  return readFileSync(join(folder, name));
}
