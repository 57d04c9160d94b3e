;;; Effects, with the options that they have in Sonic Pi. A cutoff is a MIDI note.

(define-fx reverb ((mix 0.4) (room 0.6) (damp 0.5))
  "A room: room, from 0 to 1, makes it larger, and damp makes its walls softer."
  "(with-fx (reverb 'room 0.9) (play-synth (now) 'pluck 'note 64))"
  ;; Moorer's design: damped combs side by side, then all-passes in a row. The two ears get different lengths.
  (define heard (* 0.015 (+ left right)))
  (define (wall milliseconds)
    (define echoes (delay-frames (+ heard (* (+ 0.7 (* 0.28 (clip room 0 1))) (one-pole echoes (* 0.4 (clip damp 0 1)))))
                                 (round (* milliseconds 0.001 sample-rate))))
    echoes)
  (define (ear offset)
    (fold-left all-pass
               (sum (map wall (+ offset '(25.1 26.9 28.7 30.7 32.3 33.7 35.3 36.7))))
               (* 0.001 (+ offset '(12.7 10.1 7.7 5.3)))))
  (+ (* (list left right) (sqrt (- 1 (clip mix 0 1))))
     (* (list (ear 0) (ear 0.53)) 3 mix)))

(define-fx echo ((phase 0.25) (decay 2) (max_phase 2))
  "Repeats the sound every phase seconds, until it has died after decay seconds. phase can be controlled up to
   max_phase."
  "(with-fx (echo 'phase 0.125) (play-synth (now) 'beep 'release 0.1))"
  (+ in (comb in phase (feedback-for (max phase 1e-4) decay) (max phase max_phase))))

(define-fx lpf ((cutoff 100))
  "Takes away what is above the cutoff, which makes a sound darker."
  "(with-fx (lpf 'cutoff 70) (play-synth (now) 'saw))"
  (low-pass in (midi->hz cutoff)))

(define-fx hpf ((cutoff 100))
  "Takes away what is below the cutoff, which makes a sound thinner."
  "(with-fx (hpf 'cutoff 90) (play-synth (now) 'saw))"
  (high-pass in (midi->hz cutoff)))
