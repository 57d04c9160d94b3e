;;; Instruments to play a piece with. A cutoff is a MIDI note.

(define-synth bass ((note 36) (amp 1) (pan 0) (cutoff 72) (res 0.4) (sweep 30) (attack 0.003) (sustain 0.3) (release 0.1))
  "A round, punchy bass. Its filter opens by sweep semitones at the start of each note; res, from 0 to 1, makes it
   squelch."
  "(play-synth (now) 'bass 'note 36 'dur 0.4 'res 0.7)"
  (define hz (midi->hz note))
  (define opening (midi->hz (+ cutoff (* sweep (dying 0.9)))))
  (define buzz (low-pass (saw-wave hz) opening (/ 0.7 (- 1 (* 0.9 (clip res 0 1))))))
  (panned (* 0.85 (tanh (+ (* 0.9 buzz) (* 0.6 (sine-wave hz)))) (envelope)) pan))

(define-synth keys ((note 60) (amp 1) (pan 0) (bright 1) (attack 0.002) (sustain 1) (release 0.25))
  "An electric piano. Notes die away by themselves, high ones sooner, and loud ones bark more."
  "(for-each (lambda (note) (play-synth (now) 'keys 'note note 'amp 0.3 'dur 1)) '(57 60 64 67))"
  (define hz (midi->hz note))
  (define ring (* 9 (exp2 (/ (- 60 (clip note 24 120)) 24))))
  (define touch (* bright (+ 0.5 (* 0.5 (min amp 1)))))
  ;; High notes have less room above them, so they are modulated less.
  (define (room-for ratio) (clip (- 2 (* hz (/ (* 5 ratio) sample-rate))) 0 1))
  (define phase (phasor hz))
  (define bark (* (sin-turns phase) (slowly (* touch (room-for 4) (+ 0.05 (* 0.15 (dying (/ ring 3))))))))
  (define tine (* (sin-turns (* 14 phase)) (slowly (* touch (room-for 14) 0.035 (dying 0.35)))))
  (panned (* (sin-turns (+ phase bark tine)) (slowly (* 0.8 amp (dying ring) (envelope)))) pan))

(define-synth pad ((note 60) (amp 1) (pan 0) (cutoff 88) (detune 0.12) (attack 0.5) (sustain 1) (release 1.5))
  "A wide, slow bed of four saws, up to detune semitones out of tune."
  "(for-each (lambda (note) (play-synth (now) 'pad 'note note 'amp 0.3 'dur 2)) '(48 55 62 64))"
  (define (string offset)
    (define hz (midi->hz (+ note (* detune offset))))
    (saw-at (frac (+ (phasor hz) (random))) hz))
  (define (side near far drift)
    (low-pass (+ (string near) (string far)) (midi->hz (+ cutoff (* 3 (lfo drift (random))))) 0.9))
  (* (list (side 0.35 -1 0.13) (side -0.3 0.95 0.17)) (panned (* 0.5 (envelope)) pan)))
