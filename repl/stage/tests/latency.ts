// A benchmark: the time from a key press in Chromium until the page hears that its form has been scheduled.

import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

import { Theatre, eventually, launch } from "./theatre";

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
        if (typeof data === "string" && data.endsWith(`{"ok":true}}`)) console.info(performance.now() - pressed);
      });
    }
  };
}

const browser = await launch();
for (const song of Object.keys(SONGS)) {
  const theatre = new Theatre(SONGS);
  await theatre.start(`songs/${song}`);
  const [page, times] = [await theatre.visit(browser), [] as number[]];
  await page.addInitScript(timeThePresses);
  await page.reload();
  page.on("console", (message) => message.type() === "info" && times.push(Number(message.text())));
  await page.locator(".badge").first().waitFor();
  while (times.length < PRESSES) {
    const before = times.length;
    await page.keyboard.press("Control+Enter");
    await eventually("it is scheduled", () => times.length > before);
    await sleep(50);
  }
  times.sort((one, other) => one - other);
  const [median, most, worst] = [0.5, 0.95, 1].map((share) => times[Math.ceil(share * PRESSES) - 1]?.toFixed(1));
  console.log(
    `key press to scheduled, while ${song} plays: median ${median ?? ""} ms, 95% ${most ?? ""} ms, worst ${worst ?? ""} ms`,
  );
  if (Number(most) >= TARGET_MS) process.exitCode = 1;
  await theatre.close();
}
await browser.close();
