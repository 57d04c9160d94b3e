// One canvas. It draws in order, and waits for a picture that is still loading.

import { button, element } from "../dom";
import type { Stage } from "../stage";
import { Capture } from "./capture";
import { type Segment, type Stroke, css, pen } from "./drawing";
import type { Images } from "./images";

const MOST_WAITING = 20_000;
/** Drawing gives way to the editor after this long. */
const STRETCH_MS = 12;

export class Canvas {
  readonly surface: HTMLCanvasElement;
  readonly element: HTMLElement;
  private readonly capture: Capture;
  private waiting: Stroke[] = [];
  private isBusy = false;

  constructor(
    name: string,
    private readonly stage: Stage,
    private readonly images: Images,
    private readonly owner: { close: () => void; complain: (error: unknown) => void },
  ) {
    this.surface = element("canvas", { role: "img", "aria-label": `Canvas ${name}` });
    const stem = name.replaceAll("*", "");
    const record = button("Record", () => this.capture.record(this.capture.isRecording ? false : stem));
    this.capture = new Capture(this.surface, stage.speakers, (is) => (record.ariaPressed = String(is)));
    const buttons = [
      button("Picture", () => this.capture.picture(stem)),
      record,
      button("Full screen", () =>
        this.element.classList.contains("filling") ? this.fill(false) : this.surface.requestFullscreen(),
      ),
      button("Close", owner.close),
    ];
    this.element = element("figure", {}, this.surface, element("figcaption", {}, element("b", {}, name), ...buttons));
  }

  resize(width: number, height: number): void {
    if (this.surface.width !== width || this.surface.height !== height) Object.assign(this.surface, { width, height });
  }

  add(stroke: Stroke): void {
    // What would be covered at once is not drawn, which is how a slow browser keeps time.
    if (stroke.name === "clear" && stroke.values[1][3] >= 1) this.forgetMarks();
    if (this.waiting.push(stroke) > MOST_WAITING) this.waiting.splice(0, MOST_WAITING / 2);
  }

  wipe(): void {
    this.forgetMarks();
    pen(this.surface).clearRect(0, 0, this.surface.width, this.surface.height);
  }

  close(): void {
    this.capture.record(false);
    this.element.remove();
  }

  async catchUp(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    for (const until = performance.now() + STRETCH_MS; performance.now() < until;) {
      const stroke = this.waiting.shift();
      if (!stroke) break;
      if (!this.isStale(stroke)) await this.draw(stroke).catch(this.owner.complain);
    }
    this.isBusy = false;
  }

  private forgetMarks(): void {
    this.waiting.length =
      this.waiting.findLastIndex(({ name }) => ["picture", "record", "full-screen"].includes(name)) + 1;
  }

  /** A frame of a movie or a shader that a later one of the same is waiting to replace. */
  private isStale(stroke: Stroke): boolean {
    const role = ({ name, values }: Stroke) =>
      name === "shader" ? values[1][1] : name === "image" ? this.images.movingPart(values[1]) + String(values[3]) : "";
    const isMoving = stroke.name === "shader" || (stroke.name === "image" && this.images.movingPart(stroke.values[1]));
    const upToACapture = (later: Stroke) =>
      later.name === "picture" || (later.t > stroke.t && role(later) === role(stroke));
    return Boolean(isMoving) && this.waiting.find(upToACapture)?.name === stroke.name;
  }

  /** A program cannot ask for the whole screen, only for the whole page. */
  private fill(fills: boolean): void {
    this.element.classList.toggle("filling", fills);
  }

  private async draw({ t, name, values }: Stroke): Promise<void> {
    const [context, { width, height }] = [pen(this.surface), this.surface];
    context.globalAlpha = 1;
    switch (name) {
      case "clear":
        if (values[1][3] <= 0) context.clearRect(0, 0, width, height);
        context.fillStyle = css(values[1]);
        context.fillRect(0, 0, width, height);
        break;
      case "path": {
        const [, [, ...segments], stroke, fill, lineWidth] = values;
        const path = outline(segments);
        Object.assign(context, { lineWidth, lineCap: "round", lineJoin: "round" });
        if (fill) context.fillStyle = css(fill);
        if (fill) context.fill(path);
        if (stroke) context.strokeStyle = css(stroke);
        if (stroke && lineWidth > 0) context.stroke(path);
        break;
      }
      case "text": {
        const [, text, x, y, size, colour, font] = values;
        [context.font, context.fillStyle] = [`${size}px ${JSON.stringify(font)}, sans-serif`, css(colour)];
        if (!document.fonts.check(context.font)) await document.fonts.load(context.font);
        text.split("\n").forEach((line, row) => context.fillText(line, x, y + 1.2 * size * row));
        break;
      }
      case "image": {
        const [, image, opacity, rectangle] = values;
        const pixels = await this.images.get(image, t);
        const [left, top, across, down] = rectangle || [0, 0, width, height];
        context.globalAlpha = Math.min(Math.max(opacity, 0), 1);
        if (pixels) context.drawImage(pixels.source, left, top, across, down);
        break;
      }
      case "shader":
        context.drawImage(await this.images.shade(values[1], t, width, height), 0, 0);
        break;
      case "full-screen":
        this.fill(values[1]);
        break;
      // A piece puts no files on the machines of its audience.
      case "picture":
        if (this.stage.isPerformer) this.capture.picture(values[1]);
        break;
      case "record":
        if (this.stage.isPerformer) this.capture.record(values[1]);
        break;
    }
  }
}

function outline(segments: Segment[]): Path2D {
  const path = new Path2D();
  for (const segment of segments) {
    if (segment[0] === "move") path.moveTo(segment[1], segment[2]);
    if (segment[0] === "line") path.lineTo(segment[1], segment[2]);
    if (segment[0] === "curve")
      path.bezierCurveTo(segment[1], segment[2], segment[3], segment[4], segment[5], segment[6]);
    if (segment[0] === "rectangle") path.rect(segment[1], segment[2], segment[3], segment[4]);
    if (segment[0] === "close") path.closePath();
    if (segment[0] === "oval") {
      const [, x, y, width, height] = segment;
      path.ellipse(x + width / 2, y + height / 2, Math.abs(width / 2), Math.abs(height / 2), 0, 0, 2 * Math.PI);
    }
  }
  return path;
}
