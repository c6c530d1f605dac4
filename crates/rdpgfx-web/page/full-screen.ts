// Full screen, in which the controls fade while a recording plays and nobody uses them.

import { element } from "./dom.js";

const FADE_AFTER_MS = 2500;

export function toggleFullScreen(): void {
  if (!document.fullscreenEnabled) return;
  if (document.fullscreenElement) void document.exitFullscreen();
  else void element("player").requestFullscreen();
}

export function installFullScreen(): void {
  const button = element("full-screen");
  button.hidden = !document.fullscreenEnabled;
  button.addEventListener("click", toggleFullScreen);
  element("picture").addEventListener("dblclick", toggleFullScreen);
  document.addEventListener("fullscreenchange", () => {
    button.ariaPressed = String(document.fullscreenElement !== null);
  });

  const { classList } = element("player");
  let timer: number | undefined;
  for (const type of ["pointermove", "pointerdown", "keydown"]) {
    window.addEventListener(type, () => {
      classList.remove("unattended");
      window.clearTimeout(timer);
      timer = window.setTimeout(() => classList.add("unattended"), FADE_AFTER_MS);
    });
  }
}
