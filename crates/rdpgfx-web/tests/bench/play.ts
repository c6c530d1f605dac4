// The benchmark's side in Node. At the line "play" it plays the recording with a new player. It
// answers each line with the count of frames and the screen's size, and "pixels" also with the RGBA.

import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import init, { Player } from "rdpgfx";

await init();
const recording = readFileSync(process.argv[2] ?? "");
let player = new Player(recording);
let frames = 0;
for await (const line of createInterface({ input: process.stdin })) {
  if (line === "play") {
    player.free();
    player = new Player(recording);
    frames = 0;
    while (player.nextFrame()) frames += 1;
  }
  process.stdout.write(`${frames} ${player.width} ${player.height}\n`);
  if (line === "pixels") process.stdout.write(new Uint8Array(player.pixels().buffer));
}
