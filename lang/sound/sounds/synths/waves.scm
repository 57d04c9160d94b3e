;;; Plain waves, with the options and the levels that they have in Sonic Pi. A cutoff is a MIDI note.

(define-dsp (dullness hz cutoff)
  "From 0, when a cutoff leaves a wave of this pitch all its harmonics, to 1, when it leaves next to none."
  "(* (noise) (dullness 220 (+ 40 (* 160 time))))"
  (slowly (min 1 (sqrt (/ (* 2 hz) (+ hz (midi->hz cutoff)))))))

(define-dsp (saw-tone hz cutoff (wave (saw-wave hz)))
  "A saw through a low-pass, with peaks near 1 whatever the cutoff."
  "(saw-tone 110 80)"
  (* (mellowed wave hz cutoff) (blend 0.64 1.55 (dullness hz cutoff))))

(define-dsp (pulse-tone hz cutoff (width 1/2) (wave (square-wave hz width)))
  "A pulse through a low-pass, with peaks near 1 whatever the cutoff and the width."
  "(pulse-tone 110 80 0.2)"
  (define bright (/ 0.44 (max width (- 1 width))))
  (define dull (/ 0.78 (max 0.2 (sin-turns (/ width 2)))))
  (* (mellowed wave hz cutoff) (blend bright dull (expt (dullness hz cutoff) 3))))

(define-dsp (triangle-tone hz cutoff (wave (triangle-wave hz)))
  "A triangle through a low-pass, with peaks near 1 whatever the cutoff."
  "(triangle-tone 220 80)"
  (* (mellowed wave hz cutoff) (blend 0.97 1.22 (dullness hz cutoff))))

(define-synth beep ((note 52) (amp 1) (pan 0))
  "A sine wave: the purest tone there is. Sonic Pi also calls it sine."
  "(play-synth (now) 'beep 'note 72 'release 0.3)"
  (in-sonic-pi also sine)
  (voiced (sine-wave (midi->hz note))))

(define-synth saw ((note 52) (amp 1) (pan 0) (cutoff 100))
  "A saw wave through a low-pass filter: bright and buzzing."
  "(play-synth (now) 'saw 'note 48 'cutoff 90)"
  (in-sonic-pi)
  (voiced (* 0.8 (saw-tone (midi->hz note) cutoff))))

(define-synth square ((note 52) (amp 1) (pan 0) (cutoff 100))
  "A square wave through a low-pass filter: hollow, like a clarinet or an old game."
  "(play-synth (now) 'square 'note 60 'release 0.4)"
  (in-sonic-pi)
  (voiced (* 0.8 (pulse-tone (midi->hz note) cutoff))))

(define-synth pulse ((note 52) (amp 1) (pan 0) (cutoff 100) (pulse_width 0.5))
  "A square wave that grows thin and nasal as pulse_width moves from 0.5 towards 0 or 1."
  "(play-synth (now) 'pulse 'note 60 'pulse_width 0.15)"
  (in-sonic-pi)
  (voiced (* 0.8 (pulse-tone (midi->hz note) cutoff pulse_width))))

(define-synth subpulse ((note 52) (amp 1) (pan 0) (cutoff 100) (pulse_width 0.5) (sub_amp 1) (sub_detune -12))
  "A pulse with a sine wave under it, sub_detune semitones away and at the level sub_amp: a full bass."
  "(play-synth (now) 'subpulse 'note 48 'sub_amp 1.5)"
  (in-sonic-pi (sub_amp slides) (sub_detune slides))
  (define sub (* sub_amp (sine-wave (midi->hz (+ note sub_detune)))))
  (define buzz (* 0.57 (pulse-tone (midi->hz note) cutoff pulse_width)))
  (voiced (* (+ buzz sub) (/ 0.8 (+ 0.57 (abs sub_amp))))))

(define-synth tri ((note 52) (amp 1) (pan 0) (cutoff 100) (pulse_width 0.5))
  "A triangle wave: soft, like a flute. It leans towards a saw as pulse_width moves from 0.5."
  "(play-synth (now) 'tri 'note 72)"
  (in-sonic-pi)
  (define hz (midi->hz note))
  (voiced (* 1.4 (triangle-tone hz cutoff (triangle-wave hz pulse_width)))))
