// A benchmark: the time from a key press in Chromium until the journal says that its form has been run.

import { readFileSync, watch } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { Server, eventually, launch } from "./server";

const PRESSES = 100;
/** For 95% of them. */
const TARGET_MS = 30;
const LOOPS = ["low", "mid", "high"].map(
  (name, at) => `live_loop :${name} do\n  play ${48 + 12 * at}\n  sleep 0.25\nend\n`,
);
const SONGS = {
  "demo.scm": `(play-note (now) keys 60 80 4000)\n${readFileSync("../../examples/demo.scm", "utf8")}`,
  "loops.rb": `play 60\n${LOOPS.join("")}`,
  "groove.phad": `"k h sn h" >> duration 1/2 >> drums\n"1 3 5 rand(6 8)" >> scale a minor >> saw > lo 900\n`,
  "drums.hmusic": readFileSync("../../examples/together/drums.hmusic", "utf8").replace(/^[^]*?\n\n/, ""),
};

/** Runs in the page. A key's own time stamp is from before the page's script has had its turn. */
function timeThePresses(): void {
  let pressed = NaN;
  addEventListener("keydown", ({ timeStamp }) => (pressed = timeStamp), true);
  window.WebSocket = class extends WebSocket {
    constructor(address: string | URL) {
      super(address);
      this.addEventListener("message", ({ data }) => {
        if (typeof data !== "string" || !data.endsWith(`{"ok":true}}`)) return;
        console.info(JSON.stringify([performance.timeOrigin + pressed, performance.now() - pressed]));
      });
    }
  };
}

/** Prints the spread of some milliseconds, and gives their 95th percentile. */
function show(what: string, times: number[]): number {
  times.sort((one, other) => one - other);
  const [median = NaN, most = NaN, worst = NaN] = [0.5, 0.95, 1].map((it) => times[Math.ceil(it * PRESSES) - 1]);
  console.log(`${what}: median ${median.toFixed(1)} ms, 95% ${most.toFixed(1)} ms, worst ${worst.toFixed(1)} ms`);
  return most;
}

const browser = await launch();
for (const song of Object.keys(SONGS)) {
  const server = new Server(SONGS);
  await server.start(`songs/${song}`, "--journal", "journal");
  const [page, scheduled, answered] = [await server.visit(browser), [] as number[], [] as number[]];
  await page.addInitScript(timeThePresses);
  await page.reload();
  await page.locator(".badge").first().waitFor();

  const journal = join(server.folder, "journal");
  const countDone = () => readFileSync(journal, "utf8").split(`"kind":"done"`).length;
  let [done, doneAt] = [countDone(), NaN];
  const watcher = watch(journal, () => {
    const count = countDone();
    if (count > done) [done, doneAt] = [count, performance.timeOrigin + performance.now()];
  });
  while (scheduled.length < PRESSES) {
    const [before, told] = [done, page.waitForEvent("console", (message) => message.type() === "info")];
    await page.keyboard.press("Control+Enter");
    const [pressedAt, untilAnswered] = JSON.parse((await told).text()) as [number, number];
    await eventually("it is in the journal", () => done > before);
    scheduled.push(doneAt - pressedAt);
    answered.push(untilAnswered);
    await sleep(50);
  }
  watcher.close();
  if (!(show(`key press to scheduled, while ${song} plays`, scheduled) < TARGET_MS)) process.exitCode = 1;
  show("  until the page has drawn its flash and has the answer", answered);
  await server.close();
}
await browser.close();
