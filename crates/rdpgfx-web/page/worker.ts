// The worker's entry point. Commands, playing and indexing take short turns, so none waits long.

import init from "rdpgfx";
import { messageOf } from "./format.js";
import type { Command } from "./protocol.js";
import { CommandQueue } from "./worker/command-queue.js";
import { Indexer } from "./worker/indexer.js";
import { openPlayer } from "./worker/open.js";
import { Playback } from "./worker/playback.js";
import { Presenter } from "./worker/presenter.js";
import { ProblemLog } from "./worker/problem-log.js";
import { report } from "./worker/report.js";

const TICK_MS = 12;

const commands = new CommandQueue();
let wake = (): void => {};

self.onmessage = ({ data: command }: MessageEvent<Command>) => {
  if (command.type === "open") {
    run(command).catch((error: unknown) => report({ type: "failed", message: messageOf(error) }));
  } else {
    commands.push(command);
    wake();
  }
};

async function run({ input, canvas, settings }: Extract<Command, { type: "open" }>): Promise<void> {
  await init();
  const problems = new ProblemLog();
  const player = await openPlayer(input, (problem) => problems.add(problem));
  const indexer = new Indexer(player, input.recording.size, problems);
  // Playing would find the first frame too, but could show no progress on the way.
  while (!indexer.hasFrame && !indexer.isComplete) indexer.work();
  if (!indexer.hasFrame) return;

  const presenter = new Presenter(player, canvas);
  const playback = new Playback(player, presenter, settings);
  for (;;) {
    const isAtRest = commands.isEmpty && playback.status.transport !== "playing";
    for (const command of commands.take()) await playback.obey(command);
    const start = performance.now();
    playback.advance();
    if (!isAtRest) presenter.flush(playback.status, playback.settings);
    // An equal share, so that heavy playing does not leave the index behind.
    indexer.work(performance.now() - start);
    if (!indexer.isComplete) await nextTask();
    else if (commands.isEmpty)
      await sleep(playback.status.transport === "playing" ? TICK_MS : undefined);
  }
}

/** Lets waiting commands arrive, without the least delay that a timer has. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** Ends early at a command, once those queued behind it have arrived too. */
async function sleep(milliseconds: number | undefined): Promise<void> {
  await new Promise<void>((resolve) => {
    wake = resolve;
    if (milliseconds !== undefined) setTimeout(resolve, milliseconds);
  });
  await nextTask();
}
