// Tells keys from recordings by their content, so that both can be dropped at once.

type FileKind = "recording" | "key" | "otherText";

const HEAD_SIZE = 16384;
const KEY_LOG_LINE = /(CLIENT_RANDOM|_SECRET(_\d+)?|^RSA)\s+[0-9a-f]{16}/im;
const PRIVATE_KEY = /-----BEGIN |^\s*\[keys\]/im;

/**
 * Of several recordings, the first is taken. Text that is no key counts as a key where one is
 * expected, and otherwise as a recording: either way, the worker says what is wrong with it.
 */
export async function sortFiles(
  files: File[],
  needsKey: boolean,
): Promise<{ recording: File | undefined; keys: File[] }> {
  // It also says why a file cannot be read.
  const kinds = await Promise.all(files.map((file) => kindOf(file).catch(() => "recording")));
  const expectsKey = needsKey || kinds.includes("recording");
  const keys = files.filter(
    (_, at) => kinds[at] === "key" || (kinds[at] === "otherText" && expectsKey),
  );
  return { recording: files.find((file) => !keys.includes(file)), keys };
}

async function kindOf(file: Blob): Promise<FileKind> {
  const head = new Uint8Array(await file.slice(0, HEAD_SIZE).arrayBuffer());
  if (isDer(head, file.size)) return "key";
  // A capture may embed a key log, but has control characters too. Zeros are UTF-16's.
  if (head.some((byte) => byte > 0 && byte < 9)) return "recording";
  const text = new TextDecoder().decode(head.filter((byte) => byte > 0 && byte < 128));
  return PRIVATE_KEY.test(text) || KEY_LOG_LINE.test(text) ? "key" : "otherText";
}

/** One ASN.1 SEQUENCE, with a length of two bytes, that fills the file. */
function isDer(head: Uint8Array, size: number): boolean {
  if (head.length < 4) return false;
  const view = new DataView(head.buffer);
  return view.getUint16(0) === 0x3082 && view.getUint16(2) + 4 === size;
}
