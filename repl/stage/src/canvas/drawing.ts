// What Scheme's `gfx:` procedures send. Each thing is a list that begins with its kind.

/** Red, green, blue and opacity, from 0 to 1. */
export type Colour = [number, number, number, number];
export type Rectangle = [x: number, y: number, width: number, height: number];

export type CanvasName = ["canvas", name: string, width: number, height: number];
export type File<Kind> = [Kind, number: number, name: string];
export type Shader = ["shader", source: string, settings: Setting[]];
export type Filter = ["filter", name: string, settings: Setting[]];
export type Setting = [name: string, value: number | number[] | Image];

export type Image =
  | CanvasName
  | File<"picture">
  | ["frame", movie: File<"movie">, position: number]
  | ["camera"]
  | ["filtered", Filter | Shader, Image];

export type Segment =
  | ["move" | "line", number, number]
  | ["curve", number, number, number, number, number, number]
  | ["oval" | "rectangle", ...Rectangle]
  | ["close"];

interface Commands {
  open: [];
  close: [];
  clear: [Colour];
  path: [["path", ...Segment[]], stroke: Colour | false, fill: Colour | false, width: number];
  text: [text: string, x: number, y: number, size: number, Colour, font: string];
  image: [Image, opacity: number, Rectangle | false];
  shader: [Shader];
  "full-screen": [boolean];
  picture: [name: string];
  record: [name: string | false];
}

export type Stroke = {
  [Name in keyof Commands]: { t: number; name: Name; values: [CanvasName, ...Commands[Name]] };
}[keyof Commands];

export type Drawing = Stroke | { t: number; name: "camera"; values: [boolean] };

export function css([red, green, blue, opacity]: Colour): string {
  return `rgb(${255 * red} ${255 * green} ${255 * blue} / ${opacity})`;
}

export function pen(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const made = canvas.getContext("2d");
  if (!made) throw new Error("the browser has no room for another canvas");
  return made;
}

/** Something that can be drawn, with its size in pixels. */
export interface Pixels {
  source: HTMLCanvasElement | HTMLImageElement | HTMLVideoElement;
  width: number;
  height: number;
}

export function pixelsOf(source: Pixels["source"]): Pixels {
  const isMoving = source instanceof HTMLVideoElement;
  return {
    source,
    width: isMoving ? source.videoWidth : source.width,
    height: isMoving ? source.videoHeight : source.height,
  };
}
