// Turns a program's description of an image into pixels: a file, a movie's frame, the camera, a canvas, a filter.

import { element } from "../dom";
import type { Stage } from "../stage";
import { type File, type Image, type Pixels, type Shader, pixelsOf } from "./drawing";
import { applyFilter } from "./filters";
import { Shaders, type Uniform } from "./shaders";
import { Camera, Movie } from "./video";

const MOST_FILES = 64;

export class Images {
  readonly camera: Camera;
  private readonly shaders = new Shaders();
  private readonly pictures = new Map<number, Promise<Pixels>>();
  private readonly movies = new Map<number, Movie>();

  constructor(
    private readonly stage: Stage,
    private readonly canvas: (name: string) => HTMLCanvasElement | undefined,
  ) {
    this.camera = new Camera(stage.isPerformer);
  }

  /** Names the movie or the camera that an image is from. Empty if it stands still. */
  movingPart(image: Image): string {
    if (image[0] === "filtered") return this.movingPart(image[2]);
    return image[0] === "frame" ? `movie ${image[1][1]}` : image[0] === "camera" ? "camera" : "";
  }

  /** Nothing if there is nothing to show yet. */
  async get(image: Image, time: number): Promise<Pixels | undefined> {
    switch (image[0]) {
      case "canvas": {
        const canvas = this.canvas(image[1]);
        return canvas && pixelsOf(canvas);
      }
      case "picture":
        return cached(this.pictures, image[1], () => this.load(image));
      case "frame": {
        const [, [, number, name], position] = image;
        return cached(this.movies, number, () => new Movie(this.address(number), name)).at(position, time);
      }
      case "camera":
        return this.camera.frame();
      case "filtered": {
        const [, filter, original] = image;
        const pixels = await this.get(original, time);
        if (!pixels) return undefined;
        if (filter[0] === "filter") return pixelsOf(applyFilter(filter, pixels));
        return pixelsOf(await this.shade(filter, time, pixels.width, pixels.height, pixels));
      }
    }
  }

  async shade(
    [, source, settings]: Shader,
    time: number,
    width: number,
    height: number,
    image?: Pixels,
  ): Promise<HTMLCanvasElement> {
    const size = [width, height];
    const uniforms = new Map<string, Uniform>(
      Object.entries({ time, iTime: time, resolution: size, iResolution: [...size, 1] }),
    );
    if (image) uniforms.set("image", image).set("iChannel0", image);
    for (const [name, value] of settings) {
      const isImage = typeof value !== "number" && typeof value[0] === "string";
      const uniform = isImage ? await this.get(value, time) : (value as number | number[]);
      if (uniform !== undefined) uniforms.set(name, uniform);
    }
    return this.shaders.run(source, uniforms, width, height);
  }

  private address(number: number): string {
    return this.stage.link.address(`media/${number}`);
  }

  private async load([, number, name]: File<"picture">): Promise<Pixels> {
    const picture = element("img", { src: this.address(number) });
    await picture.decode().catch(() => {
      throw new Error(`the browser cannot show the picture ${name}`);
    });
    return pixelsOf(picture);
  }
}

function cached<Item>(cache: Map<number, Item>, key: number, make: () => Item): Item {
  const item = cache.get(key) ?? make();
  cache.delete(key);
  cache.set(key, item);
  if (cache.size > MOST_FILES) cache.delete(cache.keys().next().value ?? key);
  return item;
}
