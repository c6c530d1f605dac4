// The page's peak memory with a large recording. It runs on Linux, when one is named.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { expectText, frameNumber } from "./actions.js";
import { Site } from "./site.js";

const RECORDING = process.env.RDPGFX_LARGE_RECORDING ?? "";
const skip = RECORDING === "" && "RDPGFX_LARGE_RECORDING names no file";

test("a large recording plays and seeks in under 600 MB", { skip }, async (t) => {
  const site = await Site.start();
  t.after(() => site.stop());
  await site.visit(async (page) => {
    page.setDefaultTimeout(30 * 60_000);
    await page.setInputFiles("#file-input", RECORDING);
    await expectText(page, "#frame", /^Frame \d\d/);
    t.diagnostic(`playing at: ${await page.innerText("#file-facts")}`);
    await page.keyboard.press("k");
    await expectText(page, "#time", /\d$/);
    for (const key of "92715") {
      const before = await frameNumber(page);
      await page.keyboard.press(key);
      while ((await frameNumber(page)) === before) await page.waitForTimeout(200);
    }
    const sought = await frameNumber(page);
    await page.keyboard.press("k");
    while ((await frameNumber(page)) < sought + 30) await page.waitForTimeout(200);

    const devtools = await site.browser.newBrowserCDPSession();
    const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
    const peak = Math.max(
      ...processInfo.filter(({ type }) => type === "renderer").map(({ id }) => peakMegabytes(id)),
    );
    t.diagnostic(`${await page.innerText("#frame")}; the page's process peaked at ${peak} MB`);
    assert.ok(peak > 0 && peak < 600);
  });
});

/** Resident memory, with Chromium's own code and the worker. */
function peakMegabytes(pid: number): number {
  const kibibytes = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1];
  return Math.round((Number(kibibytes) * 1024) / 1e6);
}
