// "Listen here": plays the engine's output in the browser.

import type { Link } from "./link";

/** Seconds of sound in hand. Each time that it runs out, more is kept. */
const LEAST_RESERVE = 0.1;
const MOST_RESERVE = 0.6;

export class Speakers {
  private output?: { context: AudioContext; bus: GainNode };
  /** The context's frame for the engine's frame 0. */
  private origin?: number;
  private reserve = LEAST_RESERVE;

  constructor(private readonly link: Link) {
    link.on("packet", ({ kind, body }) => {
      if (kind === "sound") this.play(new DataView(body.buffer, body.byteOffset));
    });
    link.on("welcome", () => void (this.output && link.ask("listen", { on: true })));
  }

  get isOn(): boolean {
    return this.output !== undefined;
  }

  /** A browser allows it only after a click or a key. */
  async toggle(sampleRate: number): Promise<void> {
    void this.output?.context.close();
    const context = this.output ? undefined : new AudioContext({ sampleRate });
    this.output = context && { context, bus: new GainNode(context) };
    this.output?.bus.connect(this.output.context.destination);
    [this.origin, this.reserve] = [undefined, LEAST_RESERVE];
    await this.link.ask("listen", { on: this.isOn });
  }

  /** The engine's time of what is leaving the speakers. */
  heard(): number | undefined {
    const context = this.output?.context;
    if (context?.state !== "running" || this.origin === undefined) return undefined;
    return context.currentTime - (context.outputLatency || 0) - this.origin / context.sampleRate;
  }

  /** The sound, for a movie that is being captured. */
  tracks(): MediaStreamTrack[] {
    if (!this.output) return [];
    const destination = new MediaStreamAudioDestinationNode(this.output.context);
    this.output.bus.connect(destination);
    return destination.stream.getTracks();
  }

  private play(packet: DataView): void {
    if (this.output?.context.state !== "running") return;
    const { context, bus } = this.output;
    const [first, length, sampleRate] = [packet.getFloat64(0, true), (packet.byteLength - 8) / 4, context.sampleRate];
    const buffer = new AudioBuffer({ length, sampleRate, numberOfChannels: 2 });
    for (const channel of [0, 1]) {
      const samples = buffer.getChannelData(channel);
      for (let at = 0; at < length; at++) samples[at] = packet.getInt16(8 + 4 * at + 2 * channel, true) / 32767;
    }
    const lead = this.origin === undefined ? undefined : (this.origin + first) / sampleRate - context.currentTime;
    if (lead !== undefined && lead < 0) this.reserve = Math.min(1.5 * this.reserve, MOST_RESERVE);
    if (this.origin === undefined || lead === undefined || lead < 0) {
      this.origin = Math.round((context.currentTime + this.reserve) * sampleRate) - first;
    } else if (lead > this.reserve + MOST_RESERVE) {
      // After a hold-up the sound comes all at once. Some is left out, so that the delay does not stay.
      this.origin -= length;
      return;
    }
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(bus);
    source.start((this.origin + first) / sampleRate);
  }
}
