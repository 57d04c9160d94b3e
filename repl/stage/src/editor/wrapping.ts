// An audience cannot scroll to the end of a line, so a long one wraps, and goes on further in than it began.

import type { Extension } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";

/** In characters. */
const HANG = 4;
const DEEPEST = 16;

const hanging = EditorView.decorations.compute(["doc"], ({ doc }) => {
  const lines = [];
  for (let number = 1; number <= doc.lines; number++) {
    const { from, text } = doc.line(number);
    const depth = Math.min(text.search(/[^ ]|$/), DEEPEST);
    if (depth > 0) lines.push(Decoration.line({ attributes: { style: `--depth: ${depth}ch` } }).range(from));
  }
  return Decoration.set(lines);
});

const indent = `(var(--depth, 0ch) + ${HANG}ch)`;
const theme = EditorView.theme({
  ".cm-line": { paddingLeft: `calc(6px + ${indent})`, textIndent: `calc(-1 * ${indent})` },
  ".cm-line *": { textIndent: "0" },
});

export const wrapping: Extension = [EditorView.lineWrapping, hanging, theme];
