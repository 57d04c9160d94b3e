// One editor, for a song or for a box of the tutorial, with all that the run shows in it.

import { EditorState, type Extension, Prec } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";

import { Agenda } from "../clock";
import type { Lane } from "../display/lanes";
import type { Buffer, Happening, Line, Span } from "../protocol";
import type { Stage } from "../stage";
import { checkAgain, definitions, findings, vocabulary } from "./assistance";
import { Badge, type Control, badges, placeBadges } from "./badges";
import { language } from "./languages";
import { type Mark, addMarks, marks, removeMarks } from "./marks";
import { Places } from "./places";
import { setup } from "./setup";

const FLASH_MS = 350;
const REWRITTEN_MS = 2000;
/** Seconds. A note is lit for most of its length, so that one that repeats is seen to. */
const SHORTEST_LIGHT = 0.08;
const LONGEST_LIGHT = 2;

export class Editor {
  readonly view: EditorView;
  readonly name: string;
  readonly notation: string;
  private readonly places: Places;
  private readonly dimming = new Agenda<Mark>();
  private readonly badges = new Map<string, Badge>();
  /** Where the badges were last put. */
  private layout = "";

  constructor(
    private readonly stage: Stage,
    { name, notation, text }: Buffer,
    { isSong, extension }: { isSong: boolean; extension: Extension },
  ) {
    [this.name, this.notation] = [name, notation];
    const { link, isPerformer } = stage;
    const buffer = () => this.buffer;
    this.places = new Places(link, () => this.buffer.text);
    const extensions = [
      extension,
      isSong ? lineNumbers() : [],
      isPerformer ? [Prec.high(this.keys()), vocabulary(link, buffer)] : EditorState.readOnly.of(true),
      EditorView.editable.of(isPerformer),
      EditorView.contentAttributes.of({ "aria-label": name }),
      EditorView.updateListener.of(({ changes, docChanged }) => {
        if (!docChanged) return;
        this.places.follow(changes);
        this.layout = "";
      }),
      [language(notation).mode, findings(link, buffer, isPerformer), marks, badges, setup],
    ];
    this.view = new EditorView({ doc: text, extensions });
    stage.editors.set(name, this);
  }

  get buffer(): Buffer {
    return { name: this.name, notation: this.notation, text: this.view.state.doc.toString() };
  }

  get selection(): Span {
    const { from, to } = this.view.state.selection.main;
    return [from, to];
  }

  /** The selection, or the form at the cursor; without either, the whole text. */
  async evaluate(selection?: Span, force = false): Promise<void> {
    await this.stage.link.ask("evaluate", { buffer: this.buffer, selection, force });
  }

  close(): void {
    if (this.stage.editors.get(this.name) === this) this.stage.editors.delete(this.name);
    this.view.destroy();
  }

  /** What is evaluated again has been looked at, so its errors and repairs are no longer marked. */
  flash(span: Span): void {
    const end = this.view.state.doc.lineAt(Math.min(span[1], this.view.state.doc.length)).to;
    const settled = removeMarks.of(({ kind }, [from, to]) => kind !== "sounding" && from <= end && to >= span[0]);
    this.view.dispatch({ effects: [settled, checkAgain.of(null)] });
    this.markFor(FLASH_MS, { kind: "flash", span });
    this.bringIntoView(span[0]);
  }

  /** `was` is the name that autonomous debugging has replaced. */
  markRewritten(span: Span, was: string | null): void {
    if (was === null) this.markFor(REWRITTEN_MS, { kind: "rewritten", span });
    else this.view.dispatch({ effects: addMarks.of([{ kind: "repaired", span, remark: `repaired: was ${was}` }]) });
  }

  async markFailure({ place, text }: Line): Promise<void> {
    if (!place) return;
    await this.places.prepare(place);
    const span = this.places.find(place);
    if (!span) return;
    const { from, to } = this.view.state.doc.lineAt(span[0]);
    const others = removeMarks.of(({ kind }, [start]) => kind === "failed" && from <= start && start <= to);
    const mark: Mark = { kind: "failed", span: [span[0], Math.min(span[1], to)], remark: text.slice(0, 120) };
    this.view.dispatch({ effects: [others, addMarks.of([mark])] });
  }

  expect({ place }: Happening): void {
    if (place) void this.places.prepare(place);
  }

  async reveal({ place }: Line): Promise<void> {
    if (!place) return;
    await this.places.prepare(place);
    const [anchor] = this.places.find(place) ?? this.selection;
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
  }

  /** The audience cannot move a cursor, so its view follows the work. */
  bringIntoView(at: number): void {
    if (this.stage.isPerformer || at > this.view.state.doc.length) return;
    this.view.dispatch({ effects: EditorView.scrollIntoView(at, { yMargin: 120 }) });
  }

  /** Called for each frame that is painted, with the notes that have just begun. */
  animate(now: number, begun: Happening[]): void {
    const [lit, over] = [new Map<string, Mark>(), new Set(this.dimming.takeDue(now))];
    for (const { place, t, length } of begun) {
      const span = place?.buffer === this.name ? this.places.find(place) : undefined;
      if (!span || lit.has(String(span))) continue;
      const mark: Mark = { kind: "sounding", span };
      lit.set(String(span), mark);
      this.dimming.add(t + Math.max(SHORTEST_LIGHT, Math.min(0.6 * (length ?? 0), LONGEST_LIGHT)), mark);
    }
    if (lit.size + over.size > 0) {
      const dim = removeMarks.of((mark, span) => over.has(mark) || (mark.kind === "sounding" && lit.has(String(span))));
      this.view.dispatch({ effects: [dim, addMarks.of([...lit.values()])] });
    }
    this.showBadges(now);
  }

  private showBadges(now: number): void {
    const placed = this.stage.lanes.all().flatMap((lane) => {
      const at = lane.recursion || lane.part ? this.homeOf(lane) : undefined;
      if (at === undefined) return [];
      const key = `${lane.part ? "part" : "loop"} ${lane.name}`;
      const badge = this.badges.get(key) ?? new Badge(lane.name, this.controls(lane));
      badge.show(lane, now);
      return [{ key, badge, at: this.view.state.doc.lineAt(at).to }];
    });
    const layout = JSON.stringify(placed.map(({ key, at }) => [key, at]));
    if (layout === this.layout) return;
    this.layout = layout;
    this.badges.clear();
    for (const { key, badge } of placed) this.badges.set(key, badge);
    this.view.dispatch({ effects: placeBadges.of(placed) });
  }

  /** Where it is defined, or else where it plays. */
  private homeOf({ name, part, place }: Lane): number | undefined {
    if (part) return part.line.buffer === this.name ? this.places.find(part.line)?.[1] : undefined;
    const player = this.stage.editors.get(place?.buffer ?? "");
    if (player && player !== this && player.definitionOf(name) !== undefined) return undefined;
    return this.definitionOf(name) ?? (place && player === this ? this.places.find(place)?.[0] : undefined);
  }

  /** A local function's recursion is called `outer/inner`. */
  private definitionOf(name: string): number | undefined {
    const known = this.view.state.field(definitions);
    return known.get(name) ?? known.get(name.split("/")[0] ?? "");
  }

  private controls(lane: Lane): Control[] {
    const { link, isPerformer } = this.stage;
    if (!isPerformer) return [];
    if (!lane.part) return [["stop", "Stop", () => link.ask("stop", { name: lane.name })]];
    const order = (words: string) => () => {
      const text = `${words} ${lane.name}`;
      return link.ask("evaluate", {
        buffer: { name: "controls", notation: "phad", text },
        selection: [0, text.length],
      });
    };
    const update = () => {
      const [start] = (lane.part && this.places.find(lane.part.line)) ?? [];
      return start !== undefined && this.evaluate([start, start]);
    };
    return [
      ["start", "Start", order("start")],
      ["force-start", "Force start", order("force start")],
      ["stop", "Stop", order("stop")],
      ["force-stop", "Force stop", order("force stop")],
      ["update", "Update", update],
    ];
  }

  private markFor(milliseconds: number, mark: Mark): void {
    this.view.dispatch({ effects: addMarks.of([mark]) });
    setTimeout(() => this.view.dispatch({ effects: removeMarks.of((other) => other === mark) }), milliseconds);
  }

  private keys(): Extension {
    const stop = (force: boolean) =>
      this.stage.link.ask("stop-at", { buffer: this.buffer, selection: this.selection, force });
    const commands: Record<string, () => Promise<unknown>> = {
      "Mod-Enter": () => this.evaluate(this.selection),
      "Mod-Shift-Enter": () => this.evaluate(),
      "Mod-Alt-Enter": () => this.evaluate(this.selection, true),
      "Alt-.": () => stop(false),
      "Mod-Alt-.": () => stop(true),
    };
    return keymap.of(Object.entries(commands).map(([key, command]) => ({ key, run: () => Boolean(command()) })));
  }
}
