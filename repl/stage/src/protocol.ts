// What passes between the page and dacapo; `protocol.rs` is its twin. Times are seconds on the engine's clock.

export type Role = "performer" | "audience";
export type Level = "print" | "note" | "warning" | "error";
export type Span = [from: number, to: number];

/** The text in one editor. */
export interface Buffer {
  name: string;
  notation: string;
  text: string;
}

/** A stretch of a text as it was when it was evaluated. */
export interface Place {
  source: number;
  buffer: string | null;
  span: Span;
}

export interface Happening {
  t: number;
  kind: "sound" | "cue" | "miss";
  name: string;
  lane: string | null;
  note: number | null;
  length: number | null;
  place: Place | null;
}

export interface Line {
  level: Level;
  text: string;
  help?: string | null;
  line?: number | null;
  place?: Place | null;
}

export interface Recursion {
  name: string;
  late: number;
  overruns: number;
  period_ms: number | null;
  slack_ms: number | null;
  waits_for: { kind: string; seconds?: number; name?: string | null } | null;
}

/** One of Phad's. */
export interface Part {
  name: string;
  state: "starting" | "playing" | "stopping" | "stopped";
  line: Place;
}

export interface Vitals {
  device: string;
  device_lost: boolean;
  rate: number;
  dsp_load: number;
  voices: number;
  memory_bytes: number | null;
  late: number;
  overruns: number;
  underruns: number;
  recursions: Recursion[];
  parts: Part[];
  auto_debug: boolean;
}

export interface Frame {
  now: number;
  events: Happening[];
  lines: Line[];
  drawings: import("./canvas/drawing").Drawing[];
  scope?: number[] | null;
  vitals?: Vitals | null;
}

export interface Notation {
  name: string;
  extensions: [string, ...string[]];
}

export interface Welcome {
  page: number;
  role: Role;
  notations: Notation[];
  notation: string;
  audienceToken: string;
  focus: string | null;
  folder: string | null;
  songs: string[] | null;
  past: Frame;
}

export interface Notices {
  welcome: Welcome;
  frame: Frame;
  songs: { songs: string[] };
  focus: { song: string };
  left: { page: number };
  saved: { song: string; fingerprint: number | null; error: string | null };
  flash: { buffer: string; from: number; to: number };
  rewritten: { song: string; from: number; to: number; was: string | null };
  reply: { id: number; value?: unknown; error?: string };
}

export interface Entry {
  name: string;
  signature: string;
  help: string;
  example: string;
  notation: string;
  page: string;
  subject: string;
}

export interface Finding {
  span: Span;
  level: Level;
  code: string;
  message: string;
  help: string | null;
  fix: { title: string; span: Span; text: string } | null;
}

export interface Analysis {
  fingerprint: number;
  findings: Finding[];
  hints: { at: number; text: string }[];
  names: { name: string; span: Span }[];
}

export interface Traced {
  t: number;
  kind: "sound" | "error";
  name: string;
  note: number | null;
  length: number | null;
}

/** Each request's fields, and its reply. */
export interface Requests {
  evaluate: [{ buffer: Buffer; selection?: Span; force?: boolean }, { ok: boolean }];
  "stop-at": [{ buffer: Buffer; selection: Span; force: boolean }, unknown];
  stop: [{ name?: string }, null];
  check: [{ buffer: Buffer }, Analysis];
  complete: [{ buffer: Buffer; cursor: number }, { from: number; words: { word: string; entry: Entry | null }[] }];
  explain: [{ buffer: Buffer; cursor: number }, { span: Span; entries: Entry[] }];
  rehearse: [{ buffer: Buffer }, Traced[]];
  reference: [object, Entry[]];
  source: [{ source: number }, string | null];
  open: [{ song: string }, { saved: number }];
  create: [{ name: string; text: string; renames: boolean }, string];
  listen: [{ on: boolean }, null];
  "auto-debug": [{ on: boolean }, null];
}

export const PACKET_KINDS = ["change", "state", "cursor", "sound"] as const;

export interface Packet {
  kind: (typeof PACKET_KINDS)[number];
  song: string;
  body: Uint8Array;
}

/** FNV-1a over UTF-16 units. */
export function fingerprint(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}
