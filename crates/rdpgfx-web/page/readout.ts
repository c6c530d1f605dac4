// The text that follows a session: time, frame, file, and the play button.

import { byId, element, setText } from "./dom.js";
import { formatBytes, formatCount, formatPercent, formatTime } from "./format.js";
import type { ShownFrame } from "./protocol.js";
import type { Session } from "./session.js";

const PLAY_BUTTON = {
  playing: { label: "Pause", icon: "#icon-pause" },
  paused: { label: "Play", icon: "#icon-play" },
  ended: { label: "Play again", icon: "#icon-replay" },
};

export function showReadout(session: Session, frame: ShownFrame | undefined): void {
  const { progress, input } = session;
  const more = progress?.isComplete ? "" : "+";
  const read = formatPercent(progress?.shareRead ?? 0);
  const lastFrame = Math.max(progress?.lastFrame ?? 0, frame?.number ?? 0);
  setText("time", `${formatTime(session.time)} / ${formatTime(session.duration)}${more}`);
  setText(
    "frame",
    frame ? `Frame ${formatCount(frame.number)} of ${formatCount(lastFrame)}${more}` : "",
  );
  setText("loading-text", frame ? "Seeking…" : `Looking for the first frame… ${read}`);
  element("player").classList.toggle("playing", session.transport === "playing");
  element("player").ariaBusy = String(session.isSeeking);

  const facts = [formatBytes(input.recording.size)];
  if (frame) facts.push(`${frame.width}×${frame.height}`);
  if (progress && !progress.isComplete) facts.push(`${read} read`);
  setText("file-facts", facts.join(" · "));

  const { label, icon } = PLAY_BUTTON[session.transport];
  const button = element("play");
  if (button.title === `${label} (Space)`) return;
  button.title = `${label} (Space)`;
  button.ariaLabel = label;
  byId("play-icon", SVGUseElement).setAttribute("href", icon);
}
