;;; Synths under the names that Extempore's pieces play, so that those pieces are heard. The sounds are our own.

(define-dsp (subtractive note cutoff sweep q)
  "Two saws, a little apart, through a filter whose cutoff starts sweep semitones higher."
  "(* 0.5 (subtractive 48 80 24 2))"
  (define saws (+ (saw-wave (midi->hz (- note 0.06))) (saw-wave (midi->hz (+ note 0.06)))))
  (low-pass (* 1/2 saws) (midi->hz (+ cutoff (* sweep (dying 1.2)))) q))

(define-dsp (hammered note)
  "A struck tone whose overtones die sooner than it does, and sooner the higher it is."
  "(* 0.5 (hammered 60))"
  (define phase (phasor (midi->hz note)))
  (define ring (* 8 (exp2 (/ (- 60 (clip note 24 120)) 24))))
  (define strike (* (sin-turns phase) (slowly (+ 0.08 (* 0.2 (dying (/ ring 5)))))))
  (* (sin-turns (+ phase strike)) (dying ring)))

(define-synth analogue ((note 60) (amp 1) (cutoff 90) (pan 0) (attack 0.005) (sustain 0.5) (release 0.1))
  "A plain analogue synth: two saws and a filter."
  "(play-note (now) analogue 48 80 *second*)"
  (panned (* 0.8 (subtractive note cutoff 12 1.2) (envelope)) pan))

(define-synth syn1 ((note 60) (amp 1) (cutoff 84) (pan 0) (attack 0.003) (sustain 0.3) (release 0.15))
  "The first synth of Extempore's shared system: here a bright, plucked lead."
  "(play-note (now) syn1 60 80 *second*)"
  (panned (* 0.7 (subtractive note cutoff 30 2) (envelope)) pan))

(define-synth syn2 ((note 48) (amp 1) (cutoff 68) (pan 0) (attack 0.003) (sustain 0.3) (release 0.08))
  "The second: here a dark bass."
  "(play-note (now) syn2 36 80 *second*)"
  (panned (* (+ (* 0.6 (subtractive note cutoff 24 1.5)) (* 0.35 (sine-wave (midi->hz note)))) (envelope)) pan))

(define-synth syn3 ((note 60) (amp 1) (cutoff 86) (pan 0) (attack 0.08) (sustain 1) (release 0.6))
  "The third: here a soft pad."
  "(play-note (now) syn3 '(60 63 67) 70 *second*)"
  (panned (* 0.8 (subtractive note cutoff 0 0.8) (envelope)) pan))

(define-synth fmsynth ((note 60) (amp 1) (index 1) (ratio 2) (pan 0) (attack 0.005) (sustain 0.5) (release 0.15))
  "A sine wave whose phase is pushed, by index radians, by another at ratio times its frequency."
  "(play-note (now) fmsynth 60 80 *second* 2 3.01)"
  (define hz (midi->hz note))
  (panned (* (sine-wave hz (* (/ index (* 2 pi)) (sine-wave (* ratio hz)))) (envelope)) pan))

(define-synth samp1 ((note 60) (amp 1) (bank 0) (pan 0) (attack 0.002) (sustain 1) (release 0.2))
  "The sampler of Extempore's shared system. Banks 0 to 2 are a piano that is struck ever harder, here a synthesized
   one; banks 3 and 4 are drums, here those of kit."
  "(play-note (now) samp1 '(60 64 67) 70 *second*)"
  (panned (* 0.8 (low-pass (hammered note) (midi->hz (min 130 (+ note 24 (* 12 bank))))) (envelope)) pan))
