// The built-in filters. Scheme has checked their names, and fills in the settings that were not given.

import { element } from "../dom";
import { type Filter, type Pixels, pen } from "./drawing";

type Read = (setting: string) => number;

const STYLES: Record<string, (read: Read) => string> = {
  blur: (read) => `blur(${Math.max(read("radius"), 0)}px)`,
  invert: () => "invert(1)",
  mono: () => "grayscale(1)",
  sepia: (read) => `sepia(${Math.max(read("intensity"), 0)})`,
  hue: (read) => `hue-rotate(${read("angle")}rad)`,
  colour: (read) => {
    const factors = { saturate: read("saturation"), brightness: 1 + read("brightness"), contrast: read("contrast") };
    return Object.entries(factors)
      .map(([name, factor]) => `${name}(${Math.max(factor, 0)})`)
      .join(" ");
  },
};

/** Results are written to these in turn, so that one filter can read another's and none is made for each frame. */
const scratch = Array.from({ length: 16 }, () => element("canvas"));

export function blank(width: number, height: number): HTMLCanvasElement {
  const canvas = scratch.shift() ?? element("canvas");
  scratch.push(canvas);
  return Object.assign(canvas, { width, height });
}

export function applyFilter([, name, settings]: Filter, { source, width, height }: Pixels): HTMLCanvasElement {
  const read: Read = (setting) => Number(settings.find(([known]) => known === setting)?.[1]);
  const result = blank(width, height);
  const context = pen(result);
  if (name === "pixellate") {
    const size = Math.max(read("scale"), 1);
    const small = blank(Math.ceil(width / size), Math.ceil(height / size));
    pen(small).drawImage(source, 0, 0, small.width, small.height);
    context.imageSmoothingEnabled = false;
    context.drawImage(small, 0, 0, width, height);
    return result;
  }
  if (!("filter" in CanvasRenderingContext2D.prototype))
    throw new Error("this browser cannot filter images; use a shader");
  context.filter = STYLES[name]?.(read) ?? "none";
  context.drawImage(source, 0, 0);
  return result;
}
