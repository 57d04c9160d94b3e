;;; Basses of later releases of Sonic Pi. A cutoff is a MIDI note, and res goes from 0 up to 1.

(define-synth bass_foundation ((note 40) (amp 1) (pan 0) (cutoff 83) (res 0.5))
  "A soft, solid bass: a saw whose filter closes a little after the start."
  "(play-synth (now) 'bass_foundation 'note 36 'release 0.5)"
  (in-sonic-pi later)
  (define closing (* (midi->hz cutoff) (blend 1/3 1.05 (dying 1.1))))
  (voiced (* 0.5 (low-pass (saw-wave (midi->hz note)) closing (res->q res)))))

(define-synth bass_highend ((note 40) (amp 1) (pan 0) (cutoff 102) (res 0.9) (drive 2))
  "The snarl to lay over bass_foundation: three saws, overdriven by drive, under a ringing filter that sweeps down."
  "(play-synth (now) 'bass_highend 'note 36 'release 0.5)"
  (in-sonic-pi later (drive "[0,)" slides))
  (define saws (sum (map saw-wave (* (midi->hz note) '(1/4 1 3/2)))))
  (define driven (/ (* saws (+ 1 drive)) (+ 1 (* 0.1 drive (abs saws)))))
  (define closing (* (midi->hz cutoff) (blend 1/4 1 (dying 0.9))))
  (voiced (* 0.11 (sum (* (two-pole driven closing (res->q res)) '(1 8 0.1))))))

(define-synth gabberkick ((note 34) (amp 0.5) (pan 0) (attack 0.001) (decay 0.01) (sustain 0.3) (release 0.02)
                          (decay_level 0.7) (sustain_level 0.7) (slope_start 84) (slope_length1 0.015)
                          (slope_intermediate 69) (slope_length2 0.1) (boost 8) (cutoff 119) (res 0.2))
  "A distorted hardcore kick. Its pitch dives from the note slope_start to slope_intermediate in slope_length1 seconds,
   and on to its own note in slope_length2. boost, in decibels, drives it harder."
  "(play-synth (now) 'gabberkick 'amp 1)"
  (in-sonic-pi later (decay_level "[0,)" fixed) (slope_start "[0,)" note fixed) (slope_length1 "[0,)" fixed)
               (slope_intermediate "[0,)" note fixed) (slope_length2 "[0,)" fixed))
  (define pitch (if (< time slope_length1)
                    (blend slope_start slope_intermediate (/ time (max slope_length1 1e-4)))
                    (blend slope_intermediate note (min 1 (/ (- time slope_length1) (max slope_length2 1e-4))))))
  (define driven (tanh (* (sine-wave (midi->hz pitch)) 12 (db->amp (min boost 60)))))
  (voiced (* 0.47 (low-pass driven (midi->hz cutoff) (res->q res)))))
