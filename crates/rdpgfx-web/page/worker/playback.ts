// The clock: shows each event when it is due, and carries out the page's commands.

import type { Player } from "rdpgfx";
import type { Command, Settings, Status, Transport } from "../protocol.js";
import type { Presenter } from "./presenter.js";

const TURN_MS = 16;
/** The seconds that remain of a pause when idle time is skipped. */
const SHORTENED_PAUSE = 0.3;
/** A frame that changes no more pixels than a blinking caret does is idle time. */
const IDLE_PIXELS = 48;

export class Playback {
  settings: Settings;
  readonly #player: Player;
  readonly #presenter: Presenter;
  #transport: Transport = "playing";
  #time = 0;
  #seekId = 0;
  /** When the clock was last moved on. */
  #tickedAt = 0;
  /** The event that is decoded, but not yet shown. */
  #upcoming: "frame" | "pointer" | undefined;

  constructor(player: Player, presenter: Presenter, settings: Settings) {
    this.#player = player;
    this.#presenter = presenter;
    this.settings = settings;
    this.#rewind();
  }

  get status(): Status {
    return { time: this.#time, transport: this.#transport, seekId: this.#seekId };
  }

  async obey(command: Command): Promise<void> {
    switch (command.type) {
      case "settings":
        this.settings = command.settings;
        break;
      case "play":
        if (this.#transport === "ended") this.#rewind();
        this.#transport = "playing";
        this.#tickedAt = performance.now();
        break;
      case "pause":
        if (this.#transport === "playing") this.#transport = "paused";
        break;
      case "seek":
        this.#player.seekToTime(command.time);
        this.#showSought(command.time);
        this.#seekId = command.id;
        break;
      case "step":
        this.#transport = "paused";
        if (command.frames < 0) this.#stepBack(-command.frames);
        else this.#stepOn(command.frames);
        break;
      case "save":
        await this.#presenter.save();
        break;
    }
  }

  /** Takes one turn. */
  advance(): void {
    if (this.#transport !== "playing") return;
    const now = performance.now();
    this.#time += ((now - this.#tickedAt) / 1000) * this.settings.speed;
    this.#tickedAt = now;
    while (this.#decodeUpcoming()) {
      const due = this.#player.time;
      if (this.settings.skipsIdle) {
        this.#time = Math.max(this.#time, this.#isUpcomingIdle() ? due : due - SHORTENED_PAUSE);
      }
      if (due > this.#time) return;
      this.#showUpcoming();
      if (performance.now() > now + TURN_MS) {
        // Decoding is slower than the clock, which waits for it.
        this.#time = due;
        return;
      }
    }
    if (this.settings.skipsIdle || this.#time >= this.#endTime()) this.#finish();
  }

  /** A connection may last beyond its last event. */
  #endTime(): number {
    return Math.max(this.#player.index().duration, this.#player.time);
  }

  #finish(): void {
    this.#time = this.#endTime();
    this.#transport = "ended";
  }

  /** Returns false at the end. */
  #decodeUpcoming(): boolean {
    this.#upcoming ??= this.#player.next();
    return this.#upcoming !== undefined;
  }

  #isUpcomingIdle(): boolean {
    if (this.#upcoming !== "frame") return false;
    const damage = this.#player.frame?.damage ?? [];
    return damage.reduce((sum, { width, height }) => sum + width * height, 0) <= IDLE_PIXELS;
  }

  #showUpcoming(): void {
    if (this.#upcoming === "frame") this.#presenter.showFrame();
    else this.#presenter.showPointer();
    this.#upcoming = undefined;
  }

  #rewind(): void {
    this.#player.seekToFrame(1);
    this.#showSought(0);
  }

  #showSought(time: number): void {
    this.#presenter.showFrame();
    this.#upcoming = undefined;
    this.#time = time;
    this.#tickedAt = performance.now();
    const { isComplete, duration } = this.#player.index();
    if (isComplete && duration > 0 && time >= duration) this.#transport = "ended";
    else if (this.#transport === "ended") this.#transport = "paused";
  }

  #stepOn(frames: number): void {
    const target = this.#presenter.frameNumber + frames;
    while (this.#presenter.frameNumber < target) {
      if (!this.#decodeUpcoming()) {
        this.#finish();
        return;
      }
      this.#time = this.#player.time;
      this.#showUpcoming();
    }
  }

  #stepBack(frames: number): void {
    const current = this.#presenter.frameNumber;
    // A frame without a screen has a number too, and seeking to it gives the next that has one.
    for (let number = Math.max(current - frames, 1); number >= 1; number -= 1) {
      this.#player.seekToFrame(number);
      if ((this.#player.frame?.number ?? 0) < current) break;
    }
    this.#showSought(this.#player.time);
    this.#transport = "paused";
  }
}
