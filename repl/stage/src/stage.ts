// What all parts of the page share, and the loop that shows each thing at the time of its sound.

import { Canvases } from "./canvas/canvases";
import { Agenda, Clock } from "./clock";
import { Lanes } from "./display/lanes";
import { Log } from "./display/log";
import { Meters } from "./display/meters";
import { Timeline } from "./display/timeline";
import type { Editor } from "./editor/editor";
import type { Link } from "./link";
import type { Frame, Happening, Vitals, Welcome } from "./protocol";
import { Speakers } from "./speakers";

/** The display is painted less often than the canvases, to leave the machine to the music. */
const DISPLAY_MS = 30;
/** A tab that is not shown gets no frames to paint, and has to get through its agenda all the same. */
const HIDDEN_MS = 500;

export class Stage {
  readonly editors = new Map<string, Editor>();
  readonly lanes = new Lanes();
  readonly log = new Log();
  readonly meters = new Meters();
  readonly timeline: Timeline;
  readonly speakers: Speakers;
  readonly canvases: Canvases;
  vitals?: Vitals;
  private readonly clock = new Clock();
  private readonly notes = new Agenda<Happening>();
  private readonly waves = new Agenda<number[]>();
  private paintedAt = 0;

  constructor(
    readonly link: Link,
    public welcome: Welcome,
  ) {
    this.timeline = new Timeline(this);
    this.speakers = new Speakers(link);
    this.canvases = new Canvases(this);
    this.clock.heard = () => this.speakers.heard();
    link.on("frame", (frame) => this.take(frame));
    link.on("flash", ({ buffer, from, to }) => this.editors.get(buffer)?.flash([from, to]));
    link.on("rewritten", ({ song, from, to, was }) => this.editors.get(song)?.markRewritten([from, to], was));
    link.on("welcome", (again) => {
      this.welcome = again;
      this.log.clear();
      this.take(again.past);
    });
    this.take(welcome.past);
    const paint = () => {
      requestAnimationFrame(paint);
      this.paint();
    };
    requestAnimationFrame(paint);
    setInterval(() => this.paint(), HIDDEN_MS);
  }

  get isPerformer(): boolean {
    return this.welcome.role === "performer";
  }

  /** Empty if the name is no song's. */
  notationOf(song: string): string {
    const fits = (extension: string) => song.toLowerCase().endsWith(`.${extension}`);
    return this.welcome.notations.find(({ extensions }) => extensions.some(fits))?.name ?? "";
  }

  extensionOf(notation: string): string {
    return this.welcome.notations.find(({ name }) => name === notation)?.extensions[0] ?? "";
  }

  private take({ now, events, lines, drawings, scope, vitals }: Frame): void {
    this.clock.read(now);
    for (const happening of events) {
      this.lanes.add(happening);
      if (happening.kind !== "sound") continue;
      this.notes.add(happening.t, happening);
      this.editors.get(happening.place?.buffer ?? "")?.expect(happening);
    }
    for (const line of lines) {
      this.log.add(line);
      if (line.level === "error") void this.editors.get(line.place?.buffer ?? "")?.markFailure(line);
    }
    for (const drawing of drawings) this.canvases.expect(drawing);
    if (scope) this.waves.add(now, scope);
    if (!vitals) return;
    this.vitals = vitals;
    this.lanes.update(vitals, now);
    this.meters.show(vitals);
  }

  private paint(): void {
    const now = this.clock.now();
    this.canvases.paint(now);
    if (performance.now() - this.paintedAt < DISPLAY_MS) return;
    this.paintedAt = performance.now();
    const [begun, wave] = [this.notes.takeDue(now), this.waves.takeDue(now).at(-1)];
    for (const editor of this.editors.values()) if (editor.view.dom.isConnected) editor.animate(now, begun);
    if (wave) this.meters.paint(wave);
    this.timeline.paint(now);
    this.log.paint();
  }
}
