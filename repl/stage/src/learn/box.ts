// A small editor that plays, for the tutorial and the reference.

import { history, historyKeymap } from "@codemirror/commands";
import { EditorView, keymap } from "@codemirror/view";

import { button, element } from "../dom";
import { Editor } from "../editor/editor";
import type { Stage } from "../stage";
import { recall, remember } from "../storage";
import type { Code } from "./lessons";

export class Box {
  readonly element: HTMLElement;
  readonly editor: Editor;

  /** The browser remembers what is typed in it, under `name`, which must not be a song's. */
  constructor(stage: Stage, name: string, { notation, code }: Code, ...buttons: HTMLElement[]) {
    const key = `box.${name}`;
    const keep = EditorView.updateListener.of(({ docChanged, state }) => {
      if (docChanged) remember(key, state.doc.toString() === code ? undefined : state.doc.toString());
    });
    const extension = [history(), keymap.of(historyKeymap), keep];
    this.editor = new Editor(stage, { name, notation, text: recall(key) ?? code }, { isSong: false, extension });
    const own = [
      button("Play", () => this.editor.evaluate(), { class: "play" }),
      button("Stop", () => stage.link.ask("stop", {})),
      button("Reset", () => this.fill(code)),
    ];
    this.element = element(
      "div",
      { class: "box" },
      this.editor.view.dom,
      element("div", { class: "row" }, ...own, ...buttons),
    );
  }

  fill(code: string): void {
    const { view } = this.editor;
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: code } });
  }
}
