// What a playground holds at first.

export const PLAYGROUNDS: Record<string, string> = {
  scheme: `;; Ctrl-Shift-Enter plays all of this. Change a number, and Ctrl-Enter plays the form at the cursor.

(define scale (pc:scale 9 'aeolian))

(define (melody beat)
  (play keys (pc:random 60 80 scale) (cosr 80 10 1/2) 1/2)
  (schedule (*metro* (+ beat 1/2)) melody (+ beat 1/2)))

(define (drums beat)
  (play kit 36 100 1/4)
  (play 1/2 kit 42 70 1/4)
  (schedule (*metro* (+ beat 1)) drums (+ beat 1)))

(melody (*metro* 'get-beat 4))
(drums (*metro* 'get-beat 4))
`,
  "sonic-pi": `# Ctrl-Shift-Enter plays all of this. Change a number, and Ctrl-Enter plays the loop at the cursor.

live_loop :melody do
  use_synth :pluck
  play scale(:a3, :minor_pentatonic, num_octaves: 2).choose
  sleep 0.25
end

live_loop :low do
  synth :saw, note: (ring :a2, :f2, :c2, :g2).tick, release: 2, cutoff: 70
  sleep 2
end
`,
  phad: `// Ctrl-Shift-Enter plays all of this. Change a note, and Ctrl-Enter plays the line at the cursor.

"k h sn h" >> duration 1/2 >> drums
"1 3 5 rand(6 8)" >> scale a minor >> duration 1/2 >> triangle
"a2~ a2 g2" >> saw > lo 600
`,
  hmusic: `-- Ctrl-Shift-Enter plays all of this. Change a pattern and press it again: the loop takes it up at its end.

kicks = MakeTrack "BassDrum" (X :| O :| O :| O)
snares = MakeTrack "AcousticSnare" (O :| O :| X :| O)
hats = MakeTrack "ClosedHiHat" (4 .* X)

loop 240 (kicks :|| snares :|| hats)
`,
};
