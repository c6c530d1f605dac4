/** Bad input, or a call that cannot be made now. A wrong argument is a TypeError or RangeError. */
export class RdpgfxError extends Error {
  override readonly name = "RdpgfxError";

  constructor(
    message: string,
    /** Whether a key log or a private key, or another one, would help. */
    readonly needsKeys = false,
  ) {
    super(message);
  }
}
