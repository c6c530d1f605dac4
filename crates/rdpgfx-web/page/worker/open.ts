// Makes the player for a file and its keys.

import { Player, type Problem } from "rdpgfx";
import { formatBytes, messageOf } from "../format.js";
import type { Input } from "../protocol.js";
import { readerOf } from "./file-reader.js";
import { report } from "./report.js";

/** For the checkpoints. Two sets of decoders and the browser's own needs come on top. */
const MEMORY_BUDGET = 80 << 20;
/** Keys are read whole, so a recording that is chosen as one by mistake is refused. */
const MAX_KEY_SIZE = 64e6;

export async function openPlayer(
  input: Input,
  onProblem: (problem: Problem) => void,
): Promise<Player> {
  const keys: Uint8Array[] = [];
  for (const [position, file] of input.keys.entries()) {
    try {
      keys.push(await readKey(file));
    } catch (error) {
      report({ type: "keyRefused", position, message: messageOf(error) });
    }
  }
  return new Player(readerOf(input.recording), {
    keys,
    connection: input.connection,
    reportPaint: true,
    memoryBudget: MEMORY_BUDGET,
    onProblem,
  });
}

/** Tries the key by itself, so that a bad one can be named and the others still be used. */
async function readKey(file: File): Promise<Uint8Array> {
  if (file.size > MAX_KEY_SIZE)
    throw new Error(`a key log or key may have at most ${formatBytes(MAX_KEY_SIZE)}`);
  const key = new Uint8Array(await file.arrayBuffer());
  Player.pushed({ keys: [key] }).free();
  return key;
}
