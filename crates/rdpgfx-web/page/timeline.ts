// The slider: where it stands, and seeking by dragging it.

import { drawGraph } from "./activity-graph.js";
import { byId, element } from "./dom.js";
import { formatTime } from "./format.js";
import type { Session } from "./session.js";

export class Timeline {
  readonly #slider = element("timeline");
  readonly #canvas = byId("activity", HTMLCanvasElement);
  #session: Session | undefined;
  #drag: { resumes: boolean } | undefined;
  #span = 0;

  constructor(requestRender: () => void) {
    this.#slider.addEventListener("pointerdown", (event) => {
      if (event.button !== 0 || !this.#session) return;
      this.#slider.setPointerCapture(event.pointerId);
      this.#drag = { resumes: this.#session.transport === "playing" };
      this.#session.setPlaying(false);
      this.#follow(event);
      requestRender();
    });
    this.#slider.addEventListener("pointermove", (event) => {
      this.#follow(event);
      if (this.#drag) requestRender();
    });
    this.#slider.addEventListener("lostpointercapture", () => {
      const session = this.#session;
      if (this.#drag?.resumes && session && session.time < session.duration)
        session.setPlaying(true);
      this.#drag = undefined;
    });
    new ResizeObserver(requestRender).observe(this.#slider);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", requestRender);
  }

  show(session: Session): void {
    this.#session = session;
    const { time, duration, progress } = session;
    // Until the file is read its length is a guess, which must not move under a drag.
    const guess = progress?.shareRead ? progress.duration / progress.shareRead : 0;
    if (!this.#drag) this.#span = Math.max(guess, duration);
    const span = this.#span;
    const sharePlayed = span > 0 ? Math.min(time / span, 1) : 0;
    const shareRead = span > 0 ? duration / span : (progress?.shareRead ?? 0);
    drawGraph(this.#canvas, { activity: progress?.activity, span, sharePlayed, shareRead });
    element("thumb").style.left = `${sharePlayed * 100}%`;

    // A screen reader speaks each change of a focused slider, so playing changes it seldom.
    const isRunning = session.transport === "playing" && !session.isSeeking;
    const spoken = Number(this.#slider.ariaValueNow);
    this.#slider.ariaValueMax = duration.toFixed(3);
    if (isRunning && time > 0 && Math.abs(time - spoken) < 5) return;
    this.#slider.ariaValueNow = time.toFixed(3);
    this.#slider.ariaValueText = `${formatTime(time)} of ${formatTime(duration)}`;
  }

  #follow(event: PointerEvent): void {
    const { left, width } = this.#slider.getBoundingClientRect();
    const share = Math.min(Math.max((event.clientX - left) / width, 0), 1);
    const label = element("hover-time");
    label.textContent = formatTime(share * this.#span);
    label.style.left = `clamp(24px, ${share * 100}%, 100% - 24px)`;
    if (this.#drag) this.#session?.seek(share * this.#span);
  }
}
