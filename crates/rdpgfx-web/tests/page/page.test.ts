// The page in headless Chromium, against the native command's frames.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  assertSamePixels,
  choose,
  drop,
  expectScreen,
  expectText,
  frameNumber,
  goToEnd,
  untilEnded,
} from "./actions.js";
import { makeRecording, nativeFrame, SCRATCH } from "./native.js";
import { PAGE_DIR, Site, serve, urlOf } from "./site.js";

const CAPTURE = "tests/page/data/two-connections.pcap.gz";
const KEY_LOG = "tests/page/data/two-connections.keys";
const PRIVATE_KEY = "tests/page/data/first-connection.pem";
const RECORDING = makeRecording();

let site: Site;
before(async () => {
  site = await Site.start();
});
after(() => site.stop());

function scratchFile(name: string, content: string | Uint8Array): string {
  writeFileSync(join(SCRATCH, name), content);
  return join(SCRATCH, name);
}

test("a recording plays, seeks as it is dragged, and is saved, with the native pixels", () =>
  site.visit(async (page) => {
    await choose(page, "Choose a file", RECORDING);
    await untilEnded(page);
    await expectScreen(page, nativeFrame([RECORDING], 60));

    const box = await page.locator("#timeline").boundingBox();
    assert.ok(box);
    await page.mouse.move(box.x + box.width * 0.9, box.y + 20);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width * 0.5, box.y + 20, { steps: 4 });
    await expectText(page, "#frame", "Frame 30 of 60");
    await page.mouse.up();
    await expectScreen(page, nativeFrame([RECORDING], 30));

    const download = page.waitForEvent("download");
    await page.getByRole("button", { name: "Save the frame" }).click();
    assert.equal((await download).suggestedFilename(), "demo-frame-000030.png");
    await expectScreen(page, readFileSync(await (await download).path()));
  }));

test("the keyboard alone works the sample", () =>
  site.visit(async (page) => {
    const sample = [join(PAGE_DIR, "sample.gfx")];
    const press = async (...keys: string[]): Promise<void> => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press("Tab", "Tab", "Tab", "Tab", "Enter");
    await goToEnd(page);
    assert.equal(
      await page.getByRole("slider", { name: "Position" }).and(page.locator(":focus")).count(),
      1,
    );
    await press("Home", ".", ".", ".", ",");
    await expectScreen(page, nativeFrame(sample, 3));
    await press("ArrowRight");
    await untilEnded(page);
    await press("5");
    await page.locator('#timeline[aria-valuetext="0:01.9 of 0:03.9"]').waitFor();

    await press("Home", "c");
    await expectText(page, "#legend", /Frame 1\s+[\d,]+ bytes.*ClearCodec[\d,]+ px/s);
    await press("z");
    assert.equal((await page.locator("#screen").boundingBox())?.width, 1024);
    await press("?");
    await expectText(page, "dialog", "Previous or next frame");
    await press("Escape", ">", ">", ">", "9", " ");
    assert.equal(await page.getByLabel("Speed").inputValue(), "8");
    await untilEnded(page);
    await expectScreen(page, nativeFrame(sample, "last"));
  }));

test("a TLS capture asks for its key log, and says why a key fails", () =>
  site.visit(async (page) => {
    await drop(page, CAPTURE);
    await expectText(page, "#locked", "This capture is encrypted");
    await drop(page, scratchFile("notes.txt", "no key\n"));
    await expectText(page, "#locked", /does not open.*notes\.txt.*key log/s);
    await drop(
      page,
      scratchFile("other.keys", `CLIENT_RANDOM ${"1".repeat(64)} ${"2".repeat(96)}\n`),
    );
    await expectText(page, "#locked", /does not open.*127\.0\.0\.1.*key log/s);
    await choose(page, "Choose a key log", KEY_LOG);
    await goToEnd(page);
    await expectScreen(page, nativeFrame([CAPTURE, "--keylog", KEY_LOG], "last"));
    assert.equal(await page.locator("#problems").isVisible(), false);

    // The pointer is a layer above the canvas, so only a screenshot has both.
    await page.keyboard.press("z");
    const withPointer = nativeFrame([CAPTURE, "--keylog", KEY_LOG, "--pointer"], "last");
    assertSamePixels(await page.locator("#picture").screenshot(), withPointer);
  }));

test("keys are added, idle time is skipped, and a connection is chosen", () =>
  site.visit(async (page) => {
    await drop(page, PRIVATE_KEY, CAPTURE);
    await goToEnd(page);
    const firstFrames = await frameNumber(page);
    await choose(page, "Add a key", KEY_LOG);
    await page.getByLabel("Connection").waitFor();
    await goToEnd(page);
    const secondFrames = (await frameNumber(page)) - firstFrames;

    // At this speed the minute between its connections would outlast the wait.
    await page.getByLabel("Speed").selectOption("0.25");
    await page.getByRole("button", { name: "Skip idle time" }).click();
    await page.getByRole("slider").press("Home");
    await page.getByRole("button", { name: "Play", exact: true }).click();
    await untilEnded(page);

    await page.getByLabel("Connection").selectOption("2");
    await expectText(page, "#frame", new RegExp(`of ${secondFrames}$`));
    await goToEnd(page);
    await expectScreen(
      page,
      nativeFrame([CAPTURE, "--keylog", KEY_LOG, "--connection", "2"], "last"),
    );
  }));

test("a damaged file plays as far as it can, and says what is wrong", () =>
  site.visit(async (page) => {
    const whole = readFileSync(RECORDING);
    const cut = scratchFile("cut.gfx.gz", gzipSync(whole.subarray(0, whole.length >> 1)));
    await drop(page, cut);
    await untilEnded(page);
    await expectText(page, "#problems-summary", /Not all of this file can be played.*offset/);
    await expectScreen(page, nativeFrame([cut], "last", 1));

    await drop(page, scratchFile("archive.zip", `PK\x03\x04${"\0".repeat(100)}`));
    await expectText(page, "#failed", /cannot be played.*zip/is);
  }));

test("a file's name stays text, and a long one fits 360 pixels", () =>
  site.visit(
    async (page) => {
      const name = `<img src=x onerror="document.title='markup'"><b>${"long".repeat(30)}.gfx`;
      await page.setInputFiles("#file-input", {
        name,
        mimeType: "",
        buffer: readFileSync(RECORDING),
      });
      await page.locator('body[data-state="ready"]').waitFor();
      await page.setInputFiles("#key-input", { name, mimeType: "", buffer: Buffer.from("no key") });
      await expectText(page, "#problems-summary", name);
      assert.equal(await page.innerText("#file-name"), name);
      assert.equal(await page.locator("b, img[src=x]").count(), 0);
      for (const control of await page.locator(":is(button, select):visible").all()) {
        const box = await control.boundingBox();
        assert.ok(box && box.x >= 0 && box.x + box.width <= 360, await control.innerHTML());
      }
    },
    { width: 360, height: 640 },
  ));

test("neither the page nor its worker can reach another origin", async () => {
  const other = await serve();
  let requests = 0;
  other.on("request", () => {
    requests += 1;
  });
  try {
    const { page } = site;
    await page.goto(site.url);
    await expectText(page, "#welcome", "Nothing leaves this machine");
    const worker = page.waitForEvent("worker");
    await drop(page, RECORDING);
    await page.locator('body[data-state="ready"]').waitFor();
    const reaches = (url: string) =>
      fetch(url, { mode: "no-cors" }).then(
        () => true,
        () => false,
      );
    assert.equal(await page.evaluate(reaches, site.url), true);
    assert.equal(await page.evaluate(reaches, urlOf(other)), false);
    assert.equal(await (await worker).evaluate(reaches, site.url), true);
    assert.equal(await (await worker).evaluate(reaches, urlOf(other)), false);
    assert.equal(requests, 0);
  } finally {
    other.close();
  }
});
