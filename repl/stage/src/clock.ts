// The engine's time, as it is heard.

/** Seconds a second by which the estimate sinks, so that it follows an engine whose clock is slower than ours. */
const SINKING = 0.002;
/** An estimate that is this far ahead of every reading was made before the engine stalled. */
const STALL = 0.5;

export class Clock {
  /** The time that this browser's own speakers have reached, if it plays the sound. */
  heard: () => number | undefined = () => undefined;
  private offset = -Infinity;
  private readAt = 0;
  private agreedAt = 0;

  /** A reading can only come late, so the one that is furthest ahead is the truest. */
  read(engine: number): void {
    const own = performance.now() / 1000;
    this.offset = Math.max(engine - own, this.offset - SINKING * (own - this.readAt));
    if (this.offset - (engine - own) < STALL) this.agreedAt = own;
    else if (own - this.agreedAt > STALL) this.offset = engine - own;
    this.readAt = own;
  }

  now(): number {
    return this.heard() ?? performance.now() / 1000 + this.offset;
  }
}

/** Holds things until their time. */
export class Agenda<Item> {
  private waiting: { time: number; item: Item }[] = [];

  add(time: number, item: Item): void {
    this.waiting.push({ time, item });
  }

  /** In the order in which they were added. */
  takeDue(now: number): Item[] {
    const due = this.waiting.filter(({ time }) => time <= now);
    if (due.length > 0) this.waiting = this.waiting.filter(({ time }) => time > now);
    return due.map(({ item }) => item);
  }
}
