// All the canvases. `*canvas*` lies behind the code, and the others hang beside it.

import { Agenda } from "../clock";
import { element } from "../dom";
import type { Stage } from "../stage";
import { Canvas } from "./canvas";
import type { CanvasName, Drawing } from "./drawing";
import { Images } from "./images";

const BACKDROP = "*canvas*";
const MOST_CANVASES = 64;

export class Canvases {
  readonly element = element("section", { class: "canvases", "aria-label": "Canvases" });
  readonly backdrop = element("div", { class: "backdrop" });
  private readonly byName = new Map<string, Canvas>();
  private readonly coming = new Agenda<Drawing>();
  private readonly images: Images;
  private readonly complaints = new Set<string>();

  constructor(private readonly stage: Stage) {
    this.images = new Images(stage, (name) => this.byName.get(name)?.surface);
    // What stands on each canvas is sent again, and must not be drawn over itself.
    stage.link.on("welcome", () => this.byName.forEach((canvas) => canvas.wipe()));
  }

  expect(drawing: Drawing): void {
    this.coming.add(drawing.t, drawing);
  }

  paint(now: number): void {
    for (const drawing of this.coming.takeDue(now)) {
      if (drawing.name === "camera")
        this.images.camera.turn(drawing.values[0]).catch((error: unknown) => this.complain(error));
      else if (drawing.name === "close") this.close(drawing.values[0][1]);
      else this.canvas(drawing.values[0]).add(drawing);
    }
    for (const canvas of this.byName.values()) void canvas.catchUp();
  }

  private canvas([, name, width, height]: CanvasName): Canvas {
    let canvas = this.byName.get(name);
    if (!canvas) {
      if (this.byName.size >= MOST_CANVASES) this.close(this.byName.keys().next().value ?? "");
      const owner = { close: () => this.close(name), complain: (error: unknown) => this.complain(error) };
      this.byName.set(name, (canvas = new Canvas(name, this.stage, this.images, owner)));
      (name === BACKDROP ? this.backdrop : this.element).append(canvas.element);
    }
    canvas.resize(width, height);
    return canvas;
  }

  private close(name: string): void {
    this.byName.get(name)?.close();
    this.byName.delete(name);
  }

  /** A recursion would make the same mistake in every frame. */
  private complain(error: unknown): void {
    const text = error instanceof Error ? error.message : String(error);
    if (this.complaints.has(text)) return;
    this.complaints.add(text);
    setTimeout(() => this.complaints.delete(text), 10_000);
    this.stage.log.add({ level: "error", text });
  }
}
