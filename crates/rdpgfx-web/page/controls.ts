// What the buttons and keys do.

import type { App } from "./app.js";
import { announce, byId, element, onClick } from "./dom.js";
import { installFullScreen, toggleFullScreen } from "./full-screen.js";
import { installShortcuts } from "./shortcuts.js";
import { setActualSize } from "./stage.js";

export function installControls(app: App, chooseFile: () => void): void {
  const togglePlay = (): void => {
    app.session?.setPlaying(app.session.transport !== "playing");
  };
  const step = (frames: number): void => {
    app.session?.send({ type: "step", frames });
  };
  const jump = (seconds: number): void => {
    app.seek((session) => session.time + seconds);
  };
  const jumpToShare = (share: number): void => {
    app.seek((session) => session.duration * share);
  };
  const save = (): void => {
    app.session?.send({ type: "save" });
  };

  onClick("play", togglePlay);
  onClick("picture", togglePlay);
  onClick("previous", () => step(-1));
  onClick("next", () => step(1));
  onClick("save", save);
  installFullScreen();
  // A button that is clicked takes no focus, so that Space still plays and pauses.
  for (const button of element("controls").querySelectorAll("button")) {
    button.addEventListener("mousedown", (event) => event.preventDefault());
  }
  const changeSpeed = installSpeed(app);
  const skipIdle = toggle("skip-idle", (skipsIdle) => app.change({ skipsIdle }));
  const showCodecs = toggle("show-codecs", (showsCodecs) => app.change({ showsCodecs }));
  const showPointer = toggle("show-pointer", (isOn) =>
    element("picture").classList.toggle("no-pointer", !isOn),
  );
  const actualSize = toggle("actual-size", setActualSize);

  installShortcuts([
    { keys: [" ", "k"], description: "Play or pause", run: togglePlay },
    {
      keys: ["ArrowLeft", "ArrowRight"],
      description: "Back or on 5 seconds",
      repeats: true,
      run: (key) => jump(key === "ArrowLeft" ? -5 : 5),
    },
    {
      keys: ["j", "l"],
      description: "Back or on 30 seconds",
      repeats: true,
      run: (key) => jump(key === "j" ? -30 : 30),
    },
    {
      keys: [",", "."],
      description: "Previous or next frame",
      repeats: true,
      run: (key) => step(key === "," ? -1 : 1),
    },
    {
      keys: ["Home", "End"],
      description: "To the start or the end",
      run: (key) => jumpToShare(key === "Home" ? 0 : 1),
    },
    {
      keys: Array.from("0123456789"),
      caption: "0 to 9",
      description: "To 0% to 90%",
      run: (key) => jumpToShare(Number(key) / 10),
    },
    {
      keys: ["<", ">"],
      description: "Slower or faster",
      run: (key) => changeSpeed(key === "<" ? -1 : 1),
    },
    { keys: ["i"], description: "Skip idle time", run: skipIdle },
    { keys: ["p"], description: "Show the pointer", run: showPointer },
    { keys: ["c"], description: "Show which codec painted where", run: showCodecs },
    { keys: ["s"], description: "Save the frame as PNG", run: save },
    { keys: ["z"], description: "Fit or 1:1", run: actualSize },
    { keys: ["f"], description: "Full screen", run: toggleFullScreen },
    { keys: ["o"], description: "Open a file", isGlobal: true, run: chooseFile },
  ]);
}

/** Makes a button switch on and off, and returns what its key does. */
function toggle(id: string, apply: (isOn: boolean) => void): () => void {
  const button = element(id);
  button.addEventListener("click", () => {
    const isOn = button.ariaPressed !== "true";
    button.ariaPressed = String(isOn);
    apply(isOn);
  });
  return () => {
    button.click();
    announce(`${button.ariaLabel ?? ""}: ${button.ariaPressed === "true" ? "on" : "off"}`);
  };
}

/** Returns a function that moves so many places in the list of speeds. */
function installSpeed(app: App): (places: number) => void {
  const select = byId("speed", HTMLSelectElement);
  const apply = (): void => {
    app.change({ speed: Number(select.value) });
  };
  select.addEventListener("change", apply);
  // A browser may have restored the choice from before a reload.
  apply();
  return (places) => {
    select.selectedIndex = Math.min(Math.max(select.selectedIndex + places, 0), select.length - 1);
    apply();
    announce(`Speed ${select.value}`);
  };
}
