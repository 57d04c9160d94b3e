// The songs that this page has open, and the one that it shows.

import { keymap } from "@codemirror/view";
import { yCollab, yUndoManagerKeymap } from "y-codemirror.next";

import { element } from "../dom";
import { Editor } from "../editor/editor";
import { PLAYGROUNDS } from "../learn/playgrounds";
import type { Stage } from "../stage";
import { recall, remember } from "../storage";
import { Song, type User } from "./song";

/** White text is legible on each. */
const COLOURS = ["#c2255c", "#1971c2", "#2b8a3e", "#9c36b5", "#d9480f", "#0b7285"];

export class OpenSongs {
  readonly element = element("div", { class: "open-songs" });
  shown?: { song: Song; editor: Editor };
  names: string[];
  private readonly open = new Map<string, Promise<{ song: Song; editor: Editor }>>();
  private wanted?: string;

  constructor(private readonly stage: Stage) {
    const { link, welcome, isPerformer } = stage;
    this.names = welcome.songs ?? [];
    link.on("songs", ({ songs }) => (this.names = songs));
    link.on("focus", ({ song }) => void (!isPerformer && this.show(song)));
    link.on("welcome", ({ songs, focus }) => {
      this.names = songs ?? [];
      const name = isPerformer ? this.wanted : focus;
      if (isPerformer) this.forEachSong((song) => song.join(stage.welcome.page, this.user));
      if (name && !(isPerformer && this.shown)) void this.show(name);
    });
  }

  get user(): User {
    const { page } = this.stage.welcome;
    return { name: recall("name") || `Player ${page + 1}`, color: COLOURS[page % COLOURS.length] ?? "" };
  }

  rename(name: string): void {
    remember("name", name.trim().slice(0, 40));
    this.forEachSong((song) => song.awareness.setLocalStateField("user", this.user));
  }

  /** Where this tab was before a reload; or else where the others are, where this browser was, or the playground. */
  async begin(): Promise<void> {
    const { focus, notation } = this.stage.welcome;
    const known = (name?: string | null) => name && this.names.includes(name);
    const name = this.stage.isPerformer ? [recall("song", "sessionStorage"), focus, recall("song")].find(known) : focus;
    if (name) await this.show(name);
    else if (this.stage.isPerformer) await this.showPlayground(notation);
    else this.element.append(element("p", { class: "waiting" }, "The performance has not begun."));
  }

  async show(name: string): Promise<void> {
    this.wanted = name;
    const known = this.open.get(name);
    const opening = known ?? this.load(name);
    this.open.set(name, opening);
    const opened = await opening.catch((error: unknown) => {
      this.open.delete(name);
      throw error;
    });
    if (known && !this.stage.isPerformer) await opened.song.join(this.stage.welcome.page, this.user);
    if (this.wanted !== name) return;
    this.shown = opened;
    this.element.replaceChildren(opened.editor.view.dom);
    opened.editor.view.focus();
    opened.editor.view.dispatch({ scrollIntoView: true });
    document.title = `${name} · dacapo`;
    for (const shelf of ["localStorage", "sessionStorage"] as const) remember("song", name, shelf);
  }

  async create(name: string, text: string, renames = false): Promise<void> {
    await this.show(await this.stage.link.ask("create", { name, text, renames }));
  }

  /** A playground is a song like any other, once it has been visited. */
  async showPlayground(notation: string): Promise<void> {
    const name = `playground.${this.stage.extensionOf(notation)}`;
    await (this.names.includes(name) ? this.show(name) : this.create(name, PLAYGROUNDS[notation] ?? "", true));
  }

  private async load(name: string): Promise<{ song: Song; editor: Editor }> {
    const { stage } = this;
    const song = new Song(name, stage.link, stage.welcome);
    await song.join(stage.welcome.page, this.user);
    const copy = await song.recover();
    if (copy) stage.log.add({ level: "warning", text: `what was typed in ${name} and never saved is kept as ${copy}` });
    const sharing = [yCollab(song.text, song.awareness), stage.isPerformer ? keymap.of(yUndoManagerKeymap) : []];
    const buffer = { name, notation: stage.notationOf(name), text: song.text.toJSON() };
    return { song, editor: new Editor(stage, buffer, { isSong: true, extension: sharing }) };
  }

  private forEachSong(act: (song: Song) => unknown): void {
    for (const opening of this.open.values()) void opening.then(({ song }) => act(song));
  }
}
