// Opens files, and keeps the page in step with the worker's reports.

import { CodecOverlay } from "./codec-overlay.js";
import { ConnectionMenu } from "./connection-menu.js";
import { announce, setText } from "./dom.js";
import { download } from "./file-input.js";
import { sortFiles } from "./file-kind.js";
import { asSentence } from "./format.js";
import { askForKey, type Notice, setState, showFailure, showProblems } from "./notices.js";
import { showPointer } from "./pointer-layer.js";
import type { Input, Report, Settings, ShownFrame } from "./protocol.js";
import { showReadout } from "./readout.js";
import { Session } from "./session.js";
import { newScreen, setScreenSize } from "./stage.js";
import { Timeline } from "./timeline.js";

export class App {
  session: Session | undefined;
  #settings: Settings = { speed: 1, skipsIdle: false, showsCodecs: false };
  /** Keys that came before any recording. */
  #earlyKeys: File[] = [];
  #refusedKeys = new Map<File, string>();
  #frame: ShownFrame | undefined;
  #failure: string | undefined;
  #isRenderRequested = false;
  readonly #overlay = new CodecOverlay();
  readonly #timeline = new Timeline(() => this.#requestRender());
  readonly #connections = new ConnectionMenu((connection) => {
    if (this.session) this.#start({ ...this.session.input, connection });
  });

  /** Takes a recording, keys, or both. */
  async open(files: File[]): Promise<void> {
    const needsKey = this.session?.progress?.problems.some(({ needsKeys }) => needsKeys) ?? false;
    const { recording, keys } = await sortFiles(files, needsKey);
    if (!recording) {
      this.addKeys(keys);
      return;
    }
    this.#connections.reset();
    this.#start({
      recording,
      keys: [...this.#earlyKeys.splice(0), ...keys],
      connection: undefined,
    });
  }

  addKeys(keys: File[]): void {
    if (!this.session) {
      this.#earlyKeys.push(...keys);
      setText("welcome-note", "That is a key. Now add the capture that it opens.");
      return;
    }
    const { recording, keys: earlier } = this.session.input;
    const kept = earlier.filter((key) => !this.#refusedKeys.has(key));
    this.#connections.reset();
    this.#start({ recording, keys: [...keys, ...kept], connection: undefined });
  }

  change(settings: Partial<Settings>): void {
    this.#settings = { ...this.#settings, ...settings };
    this.#overlay.setVisible(this.#settings.showsCodecs);
    this.session?.send({ type: "settings", settings: this.#settings });
    this.#requestRender();
  }

  seek(target: (session: Session) => number): void {
    this.session?.seek(target(this.session));
    this.#requestRender();
  }

  #start(input: Input): void {
    this.session?.close();
    this.#frame = undefined;
    this.#failure = undefined;
    this.#refusedKeys.clear();
    this.#overlay.reset();
    showPointer(undefined);
    showProblems([]);
    setText("file-name", input.recording.name);
    document.title = `${input.recording.name} – rdpgfx player`;
    announce(`Opening ${input.recording.name}`);
    setState("loading");
    this.session = new Session(input, newScreen(), this.#settings, (report) =>
      this.#receive(report),
    );
    this.#render();
  }

  #receive(report: Report): void {
    const input = this.session?.input;
    if (!input) return;
    switch (report.type) {
      case "frame":
        this.#frame = report.frame;
        setScreenSize(report.frame.width, report.frame.height);
        break;
      case "pointer":
        showPointer(report.pointer);
        break;
      case "progress":
        this.#connections.add(report.progress.connections);
        break;
      case "saved":
        download(report.png, pictureName(input.recording, report.frame));
        break;
      case "keyRefused": {
        const key = input.keys[report.position];
        if (key) this.#refusedKeys.set(key, `“${key.name}”: ${report.message}`);
        break;
      }
      case "failed":
        this.#failure = report.message;
        break;
      case "status":
        break;
    }
    this.#requestRender();
  }

  #requestRender(): void {
    if (this.#isRenderRequested) return;
    this.#isRenderRequested = true;
    requestAnimationFrame(() => {
      this.#isRenderRequested = false;
      this.#render();
    });
  }

  #render(): void {
    if (!this.session) return;
    this.#renderState(this.session);
    showReadout(this.session, this.#frame);
    this.#timeline.show(this.session);
    if (this.#frame) this.#overlay.show(this.#frame);
  }

  #renderState({ progress, input }: Session): void {
    const refusals = Array.from(
      this.#refusedKeys.values(),
      (message): Notice => ({ message, severity: "warning", needsKeys: true }),
    );
    const problems = progress?.problems ?? [];
    if (this.#failure !== undefined) {
      showFailure([asSentence(this.#failure)]);
    } else if (this.#frame) {
      setState("ready");
      showProblems([...refusals, ...problems]);
    } else if (progress?.isComplete && progress.lastFrame === 0) {
      const reasons = (list: Notice[]): string[] => list.map(({ message }) => asSentence(message));
      if (problems.some(({ needsKeys }) => needsKeys)) {
        askForKey(input.keys.length > 0, reasons(refusals.length > 0 ? refusals : problems));
      } else {
        showFailure(problems.length > 0 ? reasons(problems) : ["It holds no frames."]);
      }
    }
  }
}

/** The frame's number is written as the command line writes it. */
function pictureName(recording: File, frame: number): string {
  const stem = recording.name.replace(/(\.[^.]*)?(\.gz)?$/, "");
  return `${stem}-frame-${String(frame).padStart(6, "0")}.png`;
}
