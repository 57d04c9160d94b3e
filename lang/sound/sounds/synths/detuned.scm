;;; Several waves that are not quite in tune, and so beat against each other.

(define-dsp (apart a b)
  "How far two phases are from each other: from 0 to 1/2."
  "(* (noise) (apart (phasor 110) (phasor 114)))"
  (- 1/2 (abs (- (abs (- a b)) 1/2))))

(define-dsp (two-saws hz ratio cutoff)
  "A saw and another of ratio times its frequency, through a low-pass, with peaks near 1 however they beat."
  "(two-saws 110 1.01 100)"
  (define a (phasor hz))
  (define b (phasor (* hz ratio)))
  ;; Only a slow beat is evened out. Following a fast one would add tones of its own.
  (define gap (blend (apart a b) 0.1 (clip (/ (abs (* hz (- ratio 1))) 20) 0 1)))
  (saw-tone hz cutoff (/ (+ (saw-at a hz) (saw-at b (* hz ratio))) (- 2 (* 2 gap)))))

(define-synth dsaw ((note 52) (amp 1) (pan 0) (cutoff 100) (detune 0.1))
  "Two saws, detune semitones apart: thick and restless."
  "(play-synth (now) 'dsaw 'note 45 'detune 0.2 'release 2)"
  (in-sonic-pi)
  (voiced (* 1.1 (two-saws (midi->hz note) (interval detune) cutoff))))

(define-synth dpulse ((note 52) (amp 1) (pan 0) (cutoff 100) (detune 0.1) (pulse_width 0.5) (dpulse_width -1))
  "Two pulses, detune semitones apart. The second has the width dpulse_width, or else the same as the first."
  "(play-synth (now) 'dpulse 'note 45 'pulse_width 0.3 'release 2)"
  (in-sonic-pi (dpulse_width "(0,1)" slides (follows pulse_width)))
  (define hz (midi->hz note))
  (define second (square-wave (midi->hz (+ note detune)) (if (< dpulse_width 0) pulse_width dpulse_width)))
  (voiced (* 0.6 (pulse-tone hz cutoff pulse_width (+ (square-wave hz pulse_width) second)))))

(define-synth dtri ((note 52) (amp 1) (pan 0) (cutoff 100) (detune 0.1))
  "Two triangles, detune semitones apart. They keep their level as they beat, and grow reedy instead."
  "(play-synth (now) 'dtri 'note 57 'release 2)"
  (in-sonic-pi)
  (define hz (midi->hz (list note (+ note detune))))
  (define phases (map phasor hz))
  (define gap (blend (apply apart phases) 0.05 (clip (/ (abs (apply - hz)) 20) 0 1)))
  (define both (/ (sum (map triangle-at phases hz)) (max 0.15 (- 2 (* 4 gap)))))
  (voiced (triangle-tone (midi->hz note) cutoff both)))

(define-dsp (saw-from phase hz)
  "A band-limited saw that starts at a phase. Saws that start apart do not begin with one loud peak."
  "(* 0.5 (+ (saw-from 0 110) (saw-from 0.3 111)))"
  (saw-at (frac (+ (phasor hz) phase)) hz))

(define-synth supersaw ((note 52) (amp 1) (pan 0) (cutoff 130) (res 0.7))
  "Five saws that beat a few times a second, with a rumble under them: the sound of trance."
  "(play-synth (now) 'supersaw 'note 57 'cutoff 110 'release 2)"
  (in-sonic-pi)
  (define hz (midi->hz note))
  (define others (map saw-from '(0.13 0.41 0.58 0.84) (+ hz '(-3.7 -1.6 1.3 3.1))))
  (define rumble (high-pass (gentle-low-pass (noise) 20) 20))
  (define all (+ (saw-wave hz) (* 0.5 (sum others)) (* 10 rumble)))
  (voiced (* (mellowed all hz cutoff (res->q res)) (blend 0.335 0.7 (expt (dullness hz cutoff) 4)))))

(define-synth tech_saws ((note 52) (amp 1) (pan 0) (cutoff 130) (res 0.7))
  "A wall of saws, on the note and an octave below it."
  "(play-synth (now) 'tech_saws 'note 57 'release 2)"
  (in-sonic-pi)
  (define hz (midi->hz note))
  (define low (map saw-from '(0 0.1 0.85) (* hz (interval '(-11.92 -12.03 -11.88)))))
  (define high (map saw-from '(0.2 0.63 0.45) (* hz (interval '(-0.12 -0.05 0.08)))))
  (define all (+ (sum low) (* 0.8 (sum high))))
  (voiced (* (mellowed all (/ hz 2) cutoff (res->q res)) (blend 0.125 0.15 (dullness hz cutoff)))))

(define-synth hoover ((note 52) (amp 1) (pan 0) (cutoff 130) (res 0.1) (attack 0.05))
  "The rave sound: churning saws in three octaves, over a very loud bass two octaves down."
  "(play-synth (now) 'hoover 'note 64 'amp 0.3 'release 2)"
  (in-sonic-pi)
  (define hz (midi->hz note))
  (define (churning octave rate)
    (define pitch (* hz octave))
    (square-wave pitch (+ 0.2 (* 0.12 (lfo rate (random))))))
  (define swarm (+ (* 0.12 (churning 1/2 2.9)) (* 0.13 (churning 1 3.3)) (* 0.1 (saw-wave (* 2.004 hz)))))
  (define edge (bell swarm 3500 3 0.7))
  (voiced (+ (low-pass edge (midi->hz cutoff) (res->q res)) (* 3.35 (sine-wave (/ hz 4))))))
