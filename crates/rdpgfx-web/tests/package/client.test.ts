import assert from "node:assert/strict";
import { test } from "node:test";
import init, { Client, Player, RdpgfxError } from "rdpgfx";
import { messagesOf, remainingFrames, sample } from "./inputs.js";

// MS-RDPEGFX 2.2.1.5.
const FRAME_ACKNOWLEDGE = 0x0d;
const CAPS_ADVERTISE = 0x12;

await init();

function replies(client: Client): Uint8Array[] {
  const all = [];
  for (let reply = client.nextReply(); reply; reply = client.nextReply()) all.push(reply);
  return all;
}

test("a client advertises, gives the player's frames, and acknowledges each", () => {
  const client = new Client();
  const frames = messagesOf(sample).flatMap((message) => {
    client.receive(message);
    return remainingFrames(client);
  });
  assert.deepEqual(frames, remainingFrames(new Player(sample)));
  assert.deepEqual(
    replies(client).map((reply) => reply[0]),
    [CAPS_ADVERTISE, ...frames.map(() => FRAME_ACKNOWLEDGE)],
  );
});

test("a client's first damage is the whole screen", () => {
  const client = new Client();
  for (const message of messagesOf(sample)) client.receive(message);
  assert(client.nextFrame());
  assert.deepEqual(client.damage, [{ x: 0, y: 0, width: client.width, height: client.height }]);
});

test("H.264 is offered unless it is turned off", () => {
  assert.deepEqual(replies(new Client()), replies(new Client({ h264: true })));
  assert.notDeepEqual(replies(new Client()), replies(new Client({ h264: false })));
});

test("a bad message is an error, and the client goes on", () => {
  const client = new Client();
  assert.throws(() => {
    client.receive(Uint8Array.of(1, 2, 3));
    client.nextFrame();
  }, RdpgfxError);
  assert.throws(() => client.resetProtocol(), RdpgfxError);
  for (const message of messagesOf(sample)) client.receive(message);
  assert.deepEqual(remainingFrames(client), remainingFrames(new Player(sample)));
  client.free();
  assert.throws(() => client.nextFrame(), /freed/);
});
