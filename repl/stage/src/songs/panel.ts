// The list of songs, and the ways to a new one.

import { button, element } from "../dom";
import { language } from "../editor/languages";
import type { Stage } from "../stage";
import type { OpenSongs } from "./open";

export function songsPanel(stage: Stage, openSongs: OpenSongs, close: () => void): HTMLElement {
  const complaint = element("p", { class: "error", role: "alert" });
  const attempt = (work: Promise<void>) =>
    work.then(close, (error: unknown) => {
      complaint.textContent = (error as Error).message;
    });
  const list = element("ul", { class: "songs" });
  const item = (name: string) => {
    const current = { "aria-current": String(name === openSongs.shown?.song.name) };
    return element(
      "li",
      {},
      button(name, () => attempt(openSongs.show(name)), current),
    );
  };
  list.append(...openSongs.names.map(item));

  const name = element("input", { "aria-label": "Name of the new song", placeholder: "name", required: "" });
  const { notations } = stage.welcome;
  const options = notations.map(({ name }) => element("option", { value: name }, language(name).title));
  const notation = element("select", { "aria-label": "Language" }, ...options);
  notation.value = openSongs.shown?.editor.notation ?? stage.welcome.notation;
  const copy = element("button", {}, "Copy this song");
  const form = element("form", {}, name, notation, element("button", {}, "New song"), copy);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const original = event.submitter === copy ? openSongs.shown?.editor.buffer : undefined;
    const [typed, extension] = [name.value.trim(), stage.extensionOf(original?.notation ?? notation.value)];
    void attempt(openSongs.create(stage.notationOf(typed) ? typed : `${typed}.${extension}`, original?.text ?? ""));
  });

  const playgrounds = notations.map(({ name }) =>
    button(language(name).title, () => attempt(openSongs.showPlayground(name))),
  );
  return element(
    "div",
    {},
    list,
    element("p", { class: "quiet" }, `Plain files in ${stage.welcome.folder ?? ""}, saved as you type.`),
    form,
    complaint,
    element("h3", {}, "Playgrounds"),
    element("div", { class: "row" }, ...playgrounds),
  );
}
