// Stretches of the text that stand out for a while: a flash, a note that sounds, an error, a repair.

import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";

import { element } from "../dom";
import type { Span } from "../protocol";

export interface Mark {
  kind: "flash" | "sounding" | "failed" | "repaired" | "rewritten";
  span: Span;
  /** Stands after the end of its line. */
  remark?: string;
}

/** Text in the editor that is no part of the song. */
export class Remark extends WidgetType {
  constructor(
    private readonly text: string,
    private readonly kind: string,
  ) {
    super();
  }

  override eq(other: Remark): boolean {
    return other.text === this.text && other.kind === this.kind;
  }

  toDOM(): HTMLElement {
    return element("span", { class: `remark ${this.kind}` }, this.text);
  }
}

export const addMarks = StateEffect.define<Mark[]>();
/** Takes away the marks that pass a test, which is given each with the span that it has now. */
export const removeMarks = StateEffect.define<(mark: Mark, span: Span) => boolean>();

export const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(before, { changes, effects, newDoc }) {
    let all = before.map(changes);
    for (const effect of effects) {
      if (effect.is(removeMarks)) {
        all = all.update({ filter: (from, to, { spec }) => !effect.value((spec as { mark: Mark }).mark, [from, to]) });
      } else if (effect.is(addMarks)) {
        const add = effect.value.flatMap((mark) => {
          const [from, to] = [mark.span[0], Math.min(mark.span[1], newDoc.length)];
          if (from >= to) return [];
          const stretch = Decoration.mark({ class: mark.kind, mark }).range(from, to);
          const widget = mark.remark && new Remark(mark.remark, mark.kind);
          return widget
            ? [stretch, Decoration.widget({ widget, side: 3, mark }).range(newDoc.lineAt(from).to)]
            : [stretch];
        });
        all = all.update({ add, sort: true });
      }
    }
    return all;
  },
  provide: (field) => EditorView.decorations.from(field),
});
