// The page's entry point.

import { App } from "./app.js";
import { installControls } from "./controls.js";
import { onClick } from "./dom.js";
import { fetchSample, onDrop, picker } from "./file-input.js";
import { asSentence, messageOf } from "./format.js";
import { showFailure } from "./notices.js";
import { followPixelRatio } from "./stage.js";

const app = new App();

function fail(error: unknown): void {
  showFailure([asSentence(messageOf(error))]);
}

function open(files: File[]): void {
  app.open(files).catch(fail);
}

const chooseFile = picker("file-input", open);
const chooseKey = picker("key-input", (keys) => app.addKeys(keys));
for (const id of ["open", "choose", "choose-another"]) onClick(id, chooseFile);
for (const id of ["choose-key", "add-key"]) onClick(id, chooseKey);
onClick("sample", () => {
  fetchSample().then((sample) => open([sample]), fail);
});
onDrop(open);
installControls(app, chooseFile);
followPixelRatio();
