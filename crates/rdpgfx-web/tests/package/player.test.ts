import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import init, { Player, type Problem, RdpgfxError, type Rect } from "rdpgfx";
import { checkout, corpus, digestOf, remainingFrames, sample } from "./inputs.js";

assert.throws(() => new Player(sample), /await init\(\)/);
await assert.rejects(init(new Uint8Array(8)));
await Promise.all([init(), init()]);

const frames = remainingFrames(new Player(sample));
assert(new Set(frames).size > 2);

test("pieces, a read function, an ArrayBuffer and gzip give the same frames", () => {
  const pushed = Player.pushed();
  const seen = [];
  for (let offset = 0; offset < sample.length; offset += 7) {
    pushed.push(sample.subarray(offset, offset + 7));
    seen.push(...remainingFrames(pushed));
  }
  pushed.end();
  assert.deepEqual([...seen, ...remainingFrames(pushed)], frames);
  const short = (offset: number) => sample.subarray(offset, offset + 100);
  for (const recording of [short, new Uint8Array(sample).buffer, gzipSync(sample)]) {
    assert.deepEqual(remainingFrames(new Player(recording)), frames);
  }
});

test("pixels() outlives later frames, the memory's growth and free()", () => {
  const player = new Player(sample);
  player.nextFrame();
  const kept = player.pixels();
  const expected = Array.from(kept);
  const view = player.view();
  const grower = Player.pushed();
  grower.push(new Uint8Array(view.buffer.byteLength));
  grower.free();
  assert.equal(view.length, 0);
  assert.deepEqual(player.pixels(), kept);
  remainingFrames(player);
  player.free();
  assert.deepEqual(Array.from(kept), expected);
});

test("seeking by frame and by time agrees with playing", () => {
  const player = new Player(sample);
  while (player.extendIndex());
  const entries = player.indexedFrames();
  assert.equal(player.index().frameCount, frames.length);
  assert.deepEqual(player.indexedFrames(1, 2), entries.slice(1, 2));
  for (const { number, time, bytes } of entries.toReversed()) {
    assert(player.seekToFrame(number));
    assert.equal(digestOf(player), frames[number - 1]);
    assert.deepEqual([player.time, player.frame?.bytes], [time, bytes]);
    assert(player.seekToTime(time));
    assert.equal(player.frame?.number, entries.findLast((it) => it.time <= time)?.number);
  }
  assert(player.seekToTime(Number.POSITIVE_INFINITY));
  assert.deepEqual([digestOf(player), player.time], [frames.at(-1), player.index().duration]);
});

test("draw paints only the damage, also of frames that were not drawn", () => {
  class Image {
    constructor(readonly data: Uint8ClampedArray) {}
  }
  Object.assign(globalThis, { ImageData: Image });
  for (const interval of [1, 3]) {
    const canvas = { width: 0, height: 0 };
    const shown = new Uint8ClampedArray(2 ** 24);
    let painted: Rect[] = [];
    const putImageData = (
      { data }: Image,
      ...[, , x = 0, y = 0, width = 0, height = 0]: number[]
    ) => {
      painted.push({ x, y, width, height });
      for (let row = y; row < y + height; row++) {
        const start = (row * canvas.width + x) * 4;
        shown.set(data.subarray(start, start + width * 4), start);
      }
    };
    const context = { canvas, putImageData };
    const player = new Player(sample);
    for (let count = 0; player.nextFrame(); count++) {
      if (count % interval !== 0) continue;
      painted = [];
      player.draw(context);
      assert.deepEqual(shown.subarray(0, canvas.width * canvas.height * 4), player.pixels());
      player.draw(context);
      if (interval === 1) assert.deepEqual(painted, player.frame?.damage);
    }
  }
});

test("paint is reported only on request", () => {
  const recording = readFileSync(join(checkout, "testvectors/release-0.1.0/planar.gfx"));
  for (const reportPaint of [false, true]) {
    const player = new Player(recording, { reportPaint });
    assert(player.nextFrame());
    assert.equal(
      player.frame?.painted.some(({ painter }) => painter === "Planar"),
      reportPaint,
    );
  }
});

test("a damaged recording gives its frames, then the fault: as data or thrown", () => {
  const cut = sample.subarray(0, -3);
  const problems: Problem[] = [];
  const told = new Player(cut, { onProblem: (problem) => problems.push(problem) });
  assert.deepEqual(remainingFrames(told), frames.slice(0, -1));
  assert.match(problems[0]?.message ?? "", /cut short/);
  assert.equal(problems[0]?.frame, frames.length);

  const player = new Player(cut);
  for (const _ of frames.slice(1)) assert(player.nextFrame());
  assert.throws(() => player.nextFrame(), { name: "RdpgfxError", message: problems[0]?.message });
  assert.equal(player.nextFrame(), false);
});

test("bad input and wrong calls say what is wrong", () => {
  assert.throws(() => new Player(new Uint8Array()), /the file is empty/);
  assert.throws(() => new Player(Buffer.from("no recording at all")), /any known kind/);
  assert.throws(() => new Player(sample, { keys: ["no key"] }), RdpgfxError);
  assert.throws(() => new Player("a.gfx" as never), TypeError);
  assert.throws(() => new Player(new Blob([])), /web worker/);
  assert.throws(() => new Player(sample, { connection: -1 }), RangeError);
  assert.throws(() => new Player(sample).seekToTime(Number.NaN), TypeError);
  assert.throws(() => new Player(sample).push(sample), /Player.pushed/);
  assert.throws(() => Player.pushed().seekToFrame(1), /cannot seek/);
  assert.throws(() => new Player(() => assert.fail("no disk")), /offset 0: no disk/);
});

test("use after free, or from within the read function, is an error", () => {
  let opened: Player | undefined;
  const player = new Player((offset) => {
    opened?.free();
    return sample.subarray(offset);
  });
  opened = player;
  assert.throws(() => player.nextFrame(), /its own read function/);
  player.free();
  player.free();
  for (const use of [() => player.nextFrame(), () => player.pixels(), () => player.frame]) {
    assert.throws(use, { name: "RdpgfxError", message: /freed/ });
  }
});

test("a capture asks for keys, and with them has a connection and a pointer", (t) => {
  if (!corpus) return t.skip("RDPGFX_CORPUS is not set");
  const stem = join(corpus, "captures/xrdp-vnc-tls12-orders16-resize");
  const capture = readFileSync(`${stem}.pcapng`);
  assert.throws(() => new Player(capture).nextFrame(), { needsKeys: true });

  const player = new Player(capture, { keys: [readFileSync(`${stem}.keys`, "utf8")] });
  const moves = new Map<number, unknown>();
  for (let step = player.next(); step; step = player.next()) {
    if (step === "pointer" && player.time > 0) moves.set(player.time, player.pointer);
  }
  assert.deepEqual([player.pointer?.x, player.pointer?.y], [340, 290]);
  assert.equal(player.pointer?.shape, player.pointer?.shape);
  assert(moves.size > 1);
  for (const [time, pointer] of moves) {
    player.seekToTime(time);
    assert.deepEqual(player.pointer, pointer);
  }
  while (player.extendIndex());
  const { connections, frameCount } = player.index();
  assert.deepEqual(
    connections.map((it) => [it.number, it.frameCount]),
    [[1, frameCount]],
  );
});
