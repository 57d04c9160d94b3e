// The tutorial. Each page is a few sentences, with boxes that play.

export interface Code {
  notation: string;
  code: string;
}

export interface Lesson {
  title: string;
  parts: (string | Code)[];
}

export const phad = (...lines: string[]): Code => ({ notation: "phad", code: lines.join("\n") });
export const scheme = (...lines: string[]): Code => ({ notation: "scheme", code: lines.join("\n") });
export const sonicPi = (...lines: string[]): Code => ({ notation: "sonic-pi", code: lines.join("\n") });

export const LESSONS: Lesson[] = [
  {
    title: "First notes",
    parts: [
      "Write notes between quotes, and send them to an instrument with `>>`. Press Play. If you hear nothing, press Listen here at the top.",
      phad(`"c e g e" >> triangle`),
      "It loops. Change a letter while it plays, and press Play again. `c5` is an octave above `c`, and `f#` and `bb` are black keys.",
    ],
  },
  {
    title: "Lengths, rests and chords",
    parts: [
      "Each note lasts a beat. Each `~` holds it for one more, and `_` is a beat of silence.",
      phad(`"c~ e _ g~~ _" >> triangle`),
      "Notes inside `chord( )` sound together.",
      phad(`"chord(c e g) _ chord(c f a) _" >> soft`),
    ],
  },
  {
    title: "Steps and drums",
    parts: [
      "Steps change the notes on their way to the instrument. Numbers count up a scale, and `rand` chooses anew each time.",
      phad(`"1 3 5 rand(6 7 8)" >> scale a minor`, `  >> duration 1/2 >> saw > lo 1200`),
      "Each line is a part, and all parts keep time with each other. `k` is the kick, `sn` the snare and `h` the hat.",
      phad(`"k h sn h" >> duration 1/2 >> drums`, `"a2~ c3 g2" >> square`),
    ],
  },
  {
    title: "Live loops",
    parts: [
      "This is Sonic Pi's language. `play` starts a note, `sleep` moves time on, and a `live_loop` repeats.",
      sonicPi("live_loop :up do", "  play (ring 60, 64, 67, 72).tick", "  sleep 0.25", "end"),
      "One loop can wait for another with `sync`. Watch the timeline at the bottom.",
      sonicPi(
        "live_loop :call do",
        "  play 55",
        "  sleep 1",
        "  cue :now",
        "  sleep 1",
        "end",
        "",
        "live_loop :answer do",
        "  sync :now",
        "  play 74",
        "end",
      ),
    ],
  },
  {
    title: "Temporal recursion",
    parts: [
      "In Scheme a loop is a procedure that schedules its own next call. `*metro*` turns a beat into a time.",
      scheme(
        "(define (walk beat pitch)",
        "  (play keys pitch 80 1/2)",
        "  (schedule (*metro* (+ beat 1/2))",
        "            walk (+ beat 1/2)",
        "            (if (> pitch 71) 60 (+ pitch 2))))",
        "",
        "(walk (*metro* 'get-beat 1) 60)",
      ),
      "Change the `2` to a `3`, and press Ctrl-Enter there: the next call is the new one. Now misspell `pitch`. The error is shown, and the last good version plays on.",
    ],
  },
  {
    title: "Pictures",
    parts: [
      "A drawing has a time, as a note has, so the two stay together. `*canvas*` lies behind the song.",
      scheme(
        "(define (drop time)",
        "  (let ((pitch (random 60 84)))",
        "    (play-note time pluck pitch 90 9000)",
        "    (gfx:clear-canvas time *canvas* '(0 0 0 0.2))",
        "    (gfx:draw-path time *canvas*",
        "      (gfx:make-circle (* 50 (- pitch 59)) 360 60)",
        "      #f '(1 0.6 0.2)))",
        "  (schedule (+ time 12000) drop (+ time 12000)))",
        "",
        "(drop (now))",
      ),
      "That is all. Try the exercises, or open a playground under Songs.",
    ],
  },
];
