// Exercises. An answer is judged by the notes that it plays, so any way of writing it counts.

import type { Traced } from "../protocol";
import { type Code, phad, scheme, sonicPi } from "./lessons";

export interface Exercise {
  title: string;
  task: string;
  start: Code;
  solution: Code;
  /** What has to agree with the solution, beside the times and the pitches. */
  judges?: ("name" | "length")[];
}

export const EXERCISES: Exercise[] = [
  {
    title: "Four notes",
    task: "Loop the notes c, d, e and g, a beat each.",
    start: phad(`"c" >> triangle`),
    solution: phad(`"c d e g" >> triangle`),
  },
  {
    title: "Long and short",
    task: "Hold the c for two beats, play the e for one, and then rest for one.",
    start: phad(`"c e" >> triangle`),
    solution: phad(`"c~ e _" >> triangle`),
    judges: ["length"],
  },
  {
    title: "Faster and higher",
    task: "Play this twice as fast and an octave higher.",
    start: phad(`"c e g e" >> saw`),
    solution: phad(`"c e g e" >> duration 1/2 >> octave + >> saw`),
  },
  {
    title: "A beat",
    task: "Play kick, hat, snare, hat on the drums, a beat each.",
    start: phad(`"k" >> drums`),
    solution: phad(`"k h sn h" >> drums`),
    judges: ["name"],
  },
  {
    title: "Two at once",
    task: "Add a second part that plays c3 once in every four beats, from the first.",
    start: phad(`"e g a g" >> triangle`),
    solution: phad(`"e g a g" >> triangle`, `"c3~~~" >> saw`),
  },
  {
    title: "A live loop",
    task: "Make the loop play 60 and 67 in turn, half a second apart.",
    start: sonicPi("live_loop :turns do", "  play 60", "  sleep 1", "end"),
    solution: sonicPi("live_loop :turns do", "  play (ring 60, 67).tick", "  sleep 0.5", "end"),
  },
  {
    title: "A recursion that ends",
    task: "Climb from 60 to 64 by semitones, a note to a beat, and stop there.",
    start: scheme("(define (climb beat pitch)", "  (play keys pitch 80 1))", "", "(climb (*metro* 'get-beat 1) 60)"),
    solution: scheme(
      "(define (climb beat pitch)",
      "  (play keys pitch 80 1)",
      "  (when (< pitch 64)",
      "    (schedule (*metro* (+ beat 1))",
      "              climb (+ beat 1) (+ pitch 1))))",
      "",
      "(climb (*metro* 'get-beat 1) 60)",
    ),
  },
];

/** Seconds from the first sound that are compared. A rehearsal is longer, so that a piece may wait for its bar. */
const JUDGED = 4.99;
const TOLERANCE = 0.002;
const PITCH_NAMES = ["c", "c#", "d", "eb", "e", "f", "f#", "g", "ab", "a", "bb", "b"];

function fromTheFirst(trace: Traced[]): Traced[] {
  const start = trace[0]?.t ?? 0;
  const sounds = trace.map((sound) => ({ ...sound, t: Math.round(1000 * (sound.t - start)) / 1000 }));
  const order = (one: Traced, other: Traced) =>
    one.t - other.t || (one.note ?? 0) - (other.note ?? 0) || one.name.localeCompare(other.name);
  return sounds.filter(({ t }) => t < JUDGED).sort(order);
}

function called({ note, name }: Traced): string {
  const letter = note === null ? undefined : PITCH_NAMES[note % 12];
  return note === null ? name : letter ? `${letter}${Math.floor(note / 12) - 1} (${note})` : String(note);
}

/** The first way in which an answer's trace differs from the solution's. Nothing if it is right. */
export function fault({ judges = [] }: Exercise, answer: Traced[], solution: Traced[]): string | undefined {
  const error = answer.find(({ kind }) => kind === "error");
  if (error) return `There is an error: ${error.name}.`;
  const [played, wanted] = [fromTheFirst(answer), fromTheFirst(solution)];
  for (const [index, right] of wanted.entries()) {
    const given = played[index];
    if (!given || given.t > right.t + TOLERANCE)
      return `After ${right.t} s there should be ${called(right)}, and it is missing.`;
    if (given.t < right.t - TOLERANCE)
      return `After ${given.t} s you play ${called(given)}, where nothing new should begin.`;
    if (given.note !== right.note || (judges.includes("name") && given.name !== right.name)) {
      return `After ${right.t} s you play ${called(given)}, and it should be ${called(right)}.`;
    }
    if (judges.includes("length") && Math.abs((given.length ?? 0) - (right.length ?? 0)) > TOLERANCE) {
      return `After ${right.t} s, ${called(given)} is too ${(given.length ?? 0) > (right.length ?? 0) ? "long" : "short"}.`;
    }
  }
  const extra = played[wanted.length];
  return extra && `After ${extra.t} s you play ${called(extra)}, which is one too many.`;
}
