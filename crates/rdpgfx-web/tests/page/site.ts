// Serves the built page on loopback, below a path, and opens it in Chromium.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, delimiter, extname, join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";

export const PAGE_DIR = process.env.RDPGFX_PAGE ?? "dist/page";
const PREFIX = "/some/folder/";
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

export class Site {
  #complaints: string[] = [];

  /** All visits share one tab, since starting its process takes longer than most tests. */
  private constructor(
    readonly server: Server,
    readonly browser: Browser,
    readonly page: Page,
  ) {
    page.on("pageerror", (error) => this.#complaints.push(error.message));
    page.on("request", (request) => {
      const isOwn = request.url().startsWith(this.url) || request.url().startsWith("blob:");
      if (!isOwn || request.method() !== "GET") this.#complaints.push(request.url());
    });
  }

  static async start(): Promise<Site> {
    const browser = await chromium.launch({
      executablePath: findChromium(),
      args: ["--disable-gpu", "--disable-quic"],
    });
    return new Site(await serve(), browser, await browser.newPage());
  }

  get url(): string {
    return urlOf(this.server);
  }

  /** Runs `use` on the page, loaded afresh. That must throw nothing, and fetch only its own files. */
  async visit(
    use: (page: Page) => Promise<void>,
    viewport = { width: 1280, height: 800 },
  ): Promise<void> {
    this.#complaints = [];
    await this.page.setViewportSize(viewport);
    await this.page.goto(this.url);
    await use(this.page);
    assert.deepEqual(this.#complaints, []);
  }

  async stop(): Promise<void> {
    await this.browser.close();
    this.server.close();
  }
}

export async function serve(): Promise<Server> {
  const server = createServer(({ url = "" }, response) => {
    if (!url.startsWith(PREFIX)) return void response.writeHead(404).end();
    const name = url === PREFIX ? "index.html" : basename(url);
    readFile(join(PAGE_DIR, name)).then(
      (body) =>
        response
          .writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" })
          .end(body),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server;
}

export function urlOf(server: Server): string {
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}${PREFIX}`;
}

function findChromium(): string {
  const candidates = (process.env.PATH ?? "").split(delimiter).map((dir) => join(dir, "chromium"));
  const path = process.env.CHROMIUM ?? candidates.find((candidate) => existsSync(candidate));
  assert.ok(path, "put chromium on PATH, or set CHROMIUM");
  return path;
}
