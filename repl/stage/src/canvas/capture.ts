// A canvas as a picture or a movie, which the browser saves as it does any download.

import { element } from "../dom";
import type { Speakers } from "../speakers";

export class Capture {
  private recorder?: MediaRecorder;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly speakers: Speakers,
    private readonly showRecording: (is: boolean) => void,
  ) {}

  get isRecording(): boolean {
    return this.recorder !== undefined;
  }

  picture(name: string): void {
    const type = /\.jpe?g$/i.test(name) ? "image/jpeg" : "image/png";
    this.canvas.toBlob((blob) => {
      if (blob) download(blob, type === "image/png" ? withExtension(name, "png") : name);
    }, type);
  }

  /** Ends any movie that is being made, and begins one if it has a name. It has the sound if this page listens. */
  record(name: string | false): void {
    this.recorder?.stop();
    this.recorder = name === false ? undefined : this.start(name);
    this.showRecording(this.isRecording);
  }

  private start(name: string): MediaRecorder {
    const stream = new MediaStream([...this.canvas.captureStream().getTracks(), ...this.speakers.tracks()]);
    const wanted = /\.mp4$/i.test(name) ? ["mp4", "webm"] : ["webm", "mp4"];
    const format = wanted.find((format) => MediaRecorder.isTypeSupported(`video/${format}`)) ?? "webm";
    const [recorder, parts] = [new MediaRecorder(stream, { mimeType: `video/${format}` }), [] as Blob[]];
    recorder.ondataavailable = ({ data }) => parts.push(data);
    recorder.onstop = () => {
      for (const track of stream.getTracks()) track.stop();
      download(new Blob(parts, { type: `video/${format}` }), withExtension(name, format));
    };
    recorder.start(1000);
    return recorder;
  }
}

function withExtension(name: string, extension: string): string {
  return `${name.replace(/\.(?:png|webm|mp4|mov)$/i, "")}.${extension}`;
}

function download(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
