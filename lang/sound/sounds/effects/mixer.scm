;;; What Sonic Pi's set_mixer_control! and its kin act on.

(define-fx mixer ((lpf 135.5) (hpf 0) (invert_stereo 0) (force_mono 0))
  "The end of the line: a low-pass and a high-pass filter, whose cutoffs are MIDI notes, and switches that swap the
   sides or make them one."
  "(with-fx (mixer 'lpf 80 'force_mono 1) (play-synth (now) 'saw 'pan -1))"
  (define middle (* 0.5 (+ left right)))
  (define sides (cond ((> force_mono 0) (list middle middle))
                      ((> invert_stereo 0) (list right left))
                      (else (list left right))))
  (define (filtered x)
    (define darker (if (< lpf 135) (low-pass x (midi->hz lpf)) x))
    (if (> hpf 0) (high-pass darker (midi->hz hpf)) darker))
  (map filtered sides))
