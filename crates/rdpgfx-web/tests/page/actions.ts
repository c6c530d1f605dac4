// What the tests do to the page. They wait for states, never for time to pass.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { Page } from "playwright-core";
import { PNG } from "pngjs";

export async function expectText(
  page: Page,
  selector: string,
  text: RegExp | string,
): Promise<void> {
  try {
    await page.locator(selector, { hasText: text }).waitFor();
  } catch (cause) {
    throw new Error(`${selector} lacks ${text}. The page says: ${await page.innerText("body")}`, {
      cause,
    });
  }
}

export async function drop(page: Page, ...paths: string[]): Promise<void> {
  const files = paths.map((path) => ({
    name: basename(path),
    base64: readFileSync(path, "base64"),
  }));
  await page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const { name, base64 } of files) {
      dataTransfer.items.add(
        new File([Uint8Array.from(atob(base64), (it) => it.charCodeAt(0))], name),
      );
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  }, files);
}

export async function choose(page: Page, button: string, path: string): Promise<void> {
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: button }).click();
  await (await chooser).setFiles(path);
}

export async function untilEnded(page: Page): Promise<void> {
  await page.getByRole("button", { name: "Play again" }).waitFor();
}

/** Goes to the end, once the whole file is read. */
export async function goToEnd(page: Page): Promise<void> {
  await expectText(page, '[data-state="ready"] #time', /\d$/);
  await page.keyboard.press("End");
  await untilEnded(page);
}

export async function frameNumber(page: Page): Promise<number> {
  return Number(/\d+/.exec((await page.innerText("#frame")).replaceAll(",", "")));
}

/** Waits until the canvas has exactly the pixels of `png`: a worker's canvas may lag its report. */
export async function expectScreen(page: Page, png: Buffer): Promise<void> {
  const deadline = Date.now() + 20_000;
  const expected = PNG.sync.read(png);
  for (;;) {
    const url = await page.evaluate(
      () => document.querySelector<HTMLCanvasElement>("#screen")?.toDataURL() ?? "",
    );
    const actual = PNG.sync.read(Buffer.from(url.slice(url.indexOf(",") + 1), "base64"));
    if (actual.width === expected.width && actual.data.equals(expected.data)) return;
    assert.ok(Date.now() < deadline, "the canvas differs from the expected frame");
  }
}

export function assertSamePixels(actual: Buffer, expected: Buffer): void {
  assert.ok(PNG.sync.read(actual).data.equals(PNG.sync.read(expected).data), "the pictures differ");
}
