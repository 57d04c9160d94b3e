;;; Plain waves, with the options and the levels that they have in Sonic Pi. A cutoff is a MIDI note.

(define-synth beep ((note 52) (amp 1) (pan 0))
  "A sine wave: the purest tone there is."
  "(play-synth (now) 'beep 'note 72 'release 0.3)"
  (panned (* (sine-wave (midi->hz note)) (envelope)) pan))

(define-synth saw ((note 52) (amp 1) (pan 0) (cutoff 100))
  "A saw wave through a low-pass filter: bright and buzzing."
  "(play-synth (now) 'saw 'note 48 'cutoff 90)"
  (panned (* 0.73 (low-pass (saw-wave (midi->hz note)) (midi->hz cutoff)) (envelope)) pan))

(define-synth square ((note 52) (amp 1) (pan 0) (cutoff 100))
  "A square wave through a low-pass filter: hollow, like a clarinet or an old game."
  "(play-synth (now) 'square 'note 60 'release 0.4)"
  (panned (* 0.7 (low-pass (square-wave (midi->hz note)) (midi->hz cutoff)) (envelope)) pan))
