// The bar at the top, and the keys that work everywhere on the page.

import { button, element, setText } from "./dom";
import { learnPanel } from "./learn/panel";
import { referencePanel } from "./learn/reference";
import { resize, toggleProjector, toggleTheme } from "./looks";
import { MOD, type Panel, keysPanel, sharePanel } from "./panels";
import type { OpenSongs } from "./songs/open";
import { songsPanel } from "./songs/panel";
import type { Stage } from "./stage";

const REFRESH_MS = 100;

export function bar(stage: Stage, openSongs: OpenSongs, panel: Panel): HTMLElement {
  const { link, speakers, isPerformer } = stage;
  const songs = () => panel.toggle("Songs", () => songsPanel(stage, openSongs, () => panel.close()));
  const learn = () => panel.toggle("Learn", (leave) => learnPanel(stage, openSongs, leave));
  const reference = () => panel.toggle("Reference", (leave) => referencePanel(stage, openSongs, leave));
  const stop = () => link.ask("stop", {});
  const performers: Record<string, () => unknown> = { F1: reference, F2: songs, F4: learn, "Mod-.": stop };
  bindKeys({ F9: toggleProjector, ...(isPerformer && performers) });

  const title = isPerformer
    ? button("", songs, { class: "title", title: "Songs (F2)" })
    : element("b", { class: "title" });
  const [saving, company] = [element("span", { class: "saving" }), element("span", { class: "company" })];
  const listen = button("Listen here", () => stage.vitals && speakers.toggle(stage.vitals.rate));
  const debug = button("Auto-debug", () => link.ask("auto-debug", { on: !stage.vitals?.auto_debug }), {
    title: "Replace a name that a running recursion lacks, and write that into the song",
  });
  let present = "";
  setInterval(() => {
    const { song } = openSongs.shown ?? {};
    setText(title, song?.name ?? (isPerformer ? "Songs" : ""));
    setText(
      saving,
      !isPerformer ? "watching" : !song ? "" : song.isSaved ? "saved" : song.trouble ? "not saved" : "saving…",
    );
    saving.classList.toggle("error", Boolean(song?.trouble));
    [listen.ariaPressed, debug.ariaPressed] = [String(speakers.isOn), String(Boolean(stage.vitals?.auto_debug))];
    const isMute = stage.vitals?.device === "none" || stage.vitals?.device_lost;
    listen.classList.toggle("suggested", Boolean(isMute) && !speakers.isOn);
    const others = song?.others() ?? [];
    if (present === JSON.stringify(others)) return;
    present = JSON.stringify(others);
    company.replaceChildren(
      ...others.map(({ name, color }) => {
        const chip = element("span", {}, name);
        chip.style.backgroundColor = color;
        return chip;
      }),
    );
  }, REFRESH_MS);

  const playing = [
    button("Play", () => openSongs.shown?.editor.evaluate(), {
      class: "play",
      title: `The whole song (${MOD}-Shift-Enter)`,
    }),
    button("Stop", stop, { title: `Everything (${MOD}-.)` }),
  ];
  const pages = [
    button("Learn", learn, { title: "F4" }),
    button("Reference", reference, { title: "F1" }),
    button("Share", () => panel.toggle("Share", () => sharePanel(stage, openSongs))),
    button("Keys", () => panel.toggle("Keys", keysPanel)),
  ];
  const looks = [
    button("A−", () => resize(-2), { "aria-label": "Smaller code" }),
    button("A+", () => resize(2), { "aria-label": "Larger code" }),
    button("Theme", toggleTheme, { title: "Dark or light" }),
    button("Projector", toggleProjector, { title: "F9" }),
  ];
  return element(
    "header",
    { class: "bar" },
    element("h1", {}, "dacapo"),
    title,
    saving,
    company,
    element("div", { class: "row" }, ...(isPerformer ? [...playing, listen, debug] : [listen])),
    element("nav", {}, ...(isPerformer ? pages : []), ...looks),
  );
}

function bindKeys(commands: Record<string, () => unknown>): void {
  addEventListener("keydown", (event) => {
    const command = !event.altKey && commands[(event.ctrlKey || event.metaKey ? "Mod-" : "") + event.key];
    if (!command) return;
    event.preventDefault();
    void command();
  });
}
