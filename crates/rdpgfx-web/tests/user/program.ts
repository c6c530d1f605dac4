// A user's program, which is only type-checked. It uses all of the public interface, and must
// keep compiling as it stands.

import init, {
  Client,
  type ClientOptions,
  type Connection,
  type Frame,
  type FrameEntry,
  type Index,
  type Paint,
  type Painter,
  Player,
  type PlayerOptions,
  type Pointer,
  type PointerShape,
  type Problem,
  RdpgfxError,
  type Read,
  type Rect,
  type Screen,
} from "rdpgfx";

declare const bytes: Uint8Array;
declare const file: File;
declare const read: Read;
declare const context: OffscreenCanvasRenderingContext2D;
declare function use<Value>(...values: Value[]): void;

await init();
await init(new URL("rdpgfx.wasm", import.meta.url));

function show(screen: Screen): void {
  use(new ImageData(screen.pixels(), screen.width, screen.height));
  use<Uint8ClampedArray>(screen.view());
  screen.draw(context);
  screen.draw(context, true);
}

const options: PlayerOptions = {
  keys: ["CLIENT_RANDOM", bytes],
  connection: 1,
  reportPaint: true,
  memoryBudget: 2 ** 20,
  onProblem: (problem: Problem) => use<"fault" | "warning">(problem.severity),
};
for (const player of [new Player(bytes), new Player(file, options), new Player(read)]) {
  while (player.nextFrame()) show(player);
  use<boolean>(player.extendIndex(), player.seekToFrame(1), player.seekToTime(player.time));
  use<"frame" | "pointer" | undefined>(player.next());
  use<Frame | undefined>(player.frame);
  use<readonly Paint[] | undefined>(player.frame?.painted);
  use<Painter | undefined>(player.frame?.painted[0]?.painter);
  use<Pointer | undefined>(player.pointer);
  use<PointerShape | undefined>(player.pointer?.shape);
  use<Index>(player.index());
  use<readonly Connection[]>(player.index().connections);
  use<FrameEntry[]>(player.indexedFrames(), player.indexedFrames(1, 2));
  // @ts-expect-error: the size is the recording's to say.
  player.width = 1;
  player.free();
}

const pushed = Player.pushed();
pushed.push(bytes);
pushed.end();

const clientOptions: ClientOptions = { h264: false };
const client = new Client(clientOptions);
try {
  client.receive(bytes);
  while (client.nextFrame()) show(client);
  use<Rect[]>(client.damage);
  use<BufferSource | undefined>(client.nextReply());
} catch (error) {
  if (error instanceof RdpgfxError && !error.needsKeys) client.resetProtocol();
}

// @ts-expect-error: a path is no recording.
use(new Player("session.gfx"));
