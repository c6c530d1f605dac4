// Plain data: none of it needs `free`, and all of it can be kept or posted to another thread.

export interface Rect {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Gives up to `length` bytes of a recording from `offset`, and none at its end. */
export type Read = (offset: number, length: number) => Uint8Array;

export interface Problem {
  /** After a fault the picture may be wrong. A warning tells of something that was passed over. */
  readonly severity: "fault" | "warning";
  readonly message: string;
  /** The number of the frame in which it lies, if it lies in one. */
  readonly frame: number | undefined;
  /** Its place in the recording, if it has one. */
  readonly offset: number | undefined;
  /** Whether a key log or a private key, or another one, would help. */
  readonly needsKeys: boolean;
}

export type Painter =
  | "ClearCodec"
  | "Progressive"
  | "RemoteFX"
  | "Planar"
  | "Uncompressed"
  | "Alpha"
  | "AVC420"
  | "AVC444"
  | "AVC444v2"
  | "NSCodec"
  | "Interleaved RLE"
  | "SolidFill"
  | "SurfaceToSurface"
  | "CacheToSurface"
  | "Surface mapped"
  | "Text orders"
  | "Shape orders"
  | "Bitmap orders"
  | "Fill orders"
  | "Copy orders"
  | "Other";

/** What painted a rectangle, which may reach beyond the screen. */
export interface Paint extends Rect {
  readonly painter: Painter;
}

export interface Frame {
  /** Counts from 1. */
  readonly number: number;
  /** Seconds from the first frame. It never runs backwards. */
  readonly time: number;
  /** The bytes of graphics that the recording spends on it. */
  readonly bytes: number;
  /** Whether a fault may have spoilt it. */
  readonly hasFault: boolean;
  /** Covers what changed since the last frame. After a seek, that is the whole screen. */
  readonly damage: readonly Rect[];
  /** Empty without the option `reportPaint`. */
  readonly painted: readonly Paint[];
}

export interface PointerShape {
  readonly width: number;
  readonly height: number;
  readonly hotspotX: number;
  readonly hotspotY: number;
  /** RGBA, not premultiplied. */
  readonly pixels: Uint8ClampedArray<ArrayBuffer>;
  /**
   * RGBA that is opaque where the shape XORs the screen with this colour, and zero elsewhere.
   * There `pixels` has a stand-in, for those who cannot invert.
   */
  readonly xor: Uint8ClampedArray<ArrayBuffer>;
}

/** `x` and `y` are where the hotspot is on the screen. */
export interface Pointer {
  readonly x: number;
  readonly y: number;
  /** The same object for as long as the shape stays the same. */
  readonly shape: PointerShape;
}

/** A frame in the index. */
export interface FrameEntry extends Omit<Frame, "damage" | "painted"> {
  /** The pixels in its damage. */
  readonly damagedArea: number;
}

/** A connection of a capture that has frames. */
export interface Connection {
  /** Counts from 1, as for the option `connection`. */
  readonly number: number;
  /** Address and port. */
  readonly client: string;
  readonly server: string;
  readonly firstFrame: number;
  readonly frameCount: number;
}

/** What is known of a recording, as far as it has been indexed. */
export interface Index {
  readonly frameCount: number;
  /** Seconds to the last frame, pointer movement or disconnection. */
  readonly duration: number;
  readonly bytesRead: number;
  readonly isComplete: boolean;
  readonly connections: readonly Connection[];
  /** The first 100 faults, then the first 100 warnings. */
  readonly problems: readonly Problem[];
}
