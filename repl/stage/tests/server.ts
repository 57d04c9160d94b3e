// A real dacapo in a folder of its own, and pages of a real Chromium to play it from.

import assert from "node:assert/strict";
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { type Browser, type BrowserContext, type Page, chromium } from "playwright-core";

const DACAPO = process.env.DACAPO ?? resolve("../../target/debug/dacapo");
/** Only a test that fails waits this long. */
const PATIENCE_MS = 60_000;
/** A lookahead and a budget that a busy machine cannot use up. */
export const GENEROUS = ["--lookahead", "1000", "--budget", "10000"];

export interface Traced {
  t: number;
  kind: string;
  name: string;
  args: { note?: number };
}

export function launch(): Promise<Browser> {
  const found = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const camera = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"];
  // An imitated graphics card is slow, so only the shaders get one.
  const args = [
    ...camera,
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",
    "--disable-accelerated-2d-canvas",
  ];
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? found.find(existsSync), args });
}

export async function eventually<Found>(what: string, find: () => Found | Promise<Found>): Promise<NonNullable<Found>> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline;) {
    const found = await find();
    if (found) return found;
    await sleep(50);
  }
  assert.fail(`it never came about that ${what}`);
}

export class Server {
  readonly folder = mkdtempSync(join(tmpdir(), "dacapo-"));
  link = "";
  audienceLink = "";
  log = "";
  private process?: ChildProcess;
  private readonly contexts: BrowserContext[] = [];
  private readonly faults: string[] = [];

  constructor(songs: Record<string, string> = {}) {
    mkdirSync(join(this.folder, "songs"));
    for (const [name, text] of Object.entries(songs)) this.write(name, text);
  }

  /** Started again, it takes the same port. */
  async start(...options: string[]): Promise<void> {
    const port = this.link ? new URL(this.link).port : "0";
    const usual = ["stage", "--port", port, "--device", "none", "--trace", "trace", "--socket", "socket"];
    const env = { ...process.env, XDG_STATE_HOME: this.folder };
    const started = (this.process = spawn(DACAPO, [...usual, ...options], { cwd: this.folder, env }));
    let printed = (this.log = "");
    started.stdout.on("data", (text) => (printed += String(text)));
    started.stderr.on("data", (text) => (this.log += String(text)));
    this.link = await eventually("dacapo prints its address", () => {
      assert.equal(started.exitCode, null, this.log);
      return /http:\S+(?=\n)/.exec(printed)?.[0];
    });
    this.audienceLink = await eventually("it names the audience's", () => /watch at (\S+)\n/.exec(this.log)?.[1]);
  }

  async stop(signal: NodeJS.Signals): Promise<void> {
    if (this.process?.kill(signal)) await once(this.process, "exit");
  }

  async close(): Promise<void> {
    await Promise.all([this.stop("SIGKILL"), ...this.contexts.map((context) => context.close())]);
    rmSync(this.folder, { recursive: true });
    assert.deepEqual(this.faults, []);
  }

  /** In a browser profile of its own. */
  async visit(browser: Browser, link = this.link, viewport = { width: 1100, height: 600 }): Promise<Page> {
    const context = await browser.newContext({ viewport, colorScheme: "dark" });
    this.contexts.push(context);
    context.setDefaultTimeout(PATIENCE_MS);
    const page = await context.newPage();
    page.on("pageerror", (error) => this.faults.push(error.stack ?? error.message));
    page.on("request", (request) => {
      if (/^https?:\/\/(?!127\.0\.0\.1)/.test(request.url())) this.faults.push(`the page asked for ${request.url()}`);
    });
    await page.goto(link);
    return page;
  }

  path(song: string): string {
    return join(this.folder, "songs", song);
  }

  read(song: string): string {
    return readFileSync(this.path(song), "utf8");
  }

  write(song: string, contents: string | Buffer): void {
    writeFileSync(this.path(song), contents);
  }

  trace(): Traced[] {
    const wholeLines = readFileSync(join(this.folder, "trace"), "utf8").split("\n").slice(0, -1);
    return wholeLines.map((line) => JSON.parse(line) as Traced);
  }

  notes(): (number | undefined)[] {
    return this.trace().flatMap(({ kind, args }) => (kind === "synth" ? [args.note] : []));
  }

  status(): { seconds: number; late: number; underruns: number; dispatched: number; recursions: { name: string }[] } {
    return JSON.parse(
      execFileSync(DACAPO, ["status", "--json", "--socket", "socket"], { cwd: this.folder, encoding: "utf8" }),
    ) as never;
  }
}

/** A server that is open for as long as the test runs. */
export async function open(
  test: { after: (end: () => unknown) => void },
  songs: Record<string, string>,
  ...options: string[]
): Promise<Server> {
  const server = new Server(songs);
  test.after(() => server.close());
  await server.start(...GENEROUS, ...options);
  return server;
}

/** The song's text as the page shows it, without badges, remarks and others' cursors. */
export async function shownText(page: Page): Promise<string> {
  return page.locator(".open-songs .cm-content").evaluate((content) => {
    const copy = content.cloneNode(true) as HTMLElement;
    for (const extra of copy.querySelectorAll("[contenteditable=false]")) extra.remove();
    return [...copy.children].map((line) => line.textContent).join("\n");
  });
}

/** Puts `text` in the place of the whole song, and plays it. */
export async function play(page: Page, text: string): Promise<void> {
  await page.locator(".open-songs .cm-content").press("Control+a");
  await page.keyboard.insertText(text);
  await page.keyboard.press("Control+Shift+Enter");
}
