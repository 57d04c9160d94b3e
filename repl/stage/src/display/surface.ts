// A canvas of the display's own, as sharp as the screen and in the colours of the theme.

import { element } from "../dom";

export class Surface {
  readonly element: HTMLCanvasElement;
  width = 0;
  height = 0;
  private readonly colours = new Map<string, string>();

  constructor(label: string) {
    this.element = element("canvas", { role: "img", "aria-label": label });
    new ResizeObserver(([entry]) => {
      [this.width, this.height] = [entry?.contentRect.width ?? 0, entry?.contentRect.height ?? 0];
      [this.element.width, this.element.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    }).observe(this.element);
  }

  /** Clears it, and gives a pen that counts in CSS pixels. Nothing while it is hidden. */
  begin(): CanvasRenderingContext2D | null {
    const pen = this.width > 0 ? this.element.getContext("2d") : null;
    pen?.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen?.clearRect(0, 0, this.width, this.height);
    return pen;
  }

  /** By the name of its variable in the style sheet. */
  colour(name: string): string {
    const key = `${document.documentElement.dataset.theme ?? ""} ${name}`;
    const colour = this.colours.get(key) ?? getComputedStyle(this.element).getPropertyValue(`--${name}`);
    this.colours.set(key, colour);
    return colour;
  }
}
