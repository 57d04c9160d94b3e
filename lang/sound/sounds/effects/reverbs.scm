;;; Rooms.

(define-fx reverb ((mix 0.4) (room 0.6) (damp 0.5))
  "A room: room, from 0 to 1, makes it larger, and damp makes its walls softer."
  "(with-fx (reverb 'room 0.9) (play-synth (now) 'pluck 'note 64))"
  (in-sonic-pi (room "[0,1]" slides) (damp "[0,1]" slides))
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
  (define dry (list left right))
  (crossfade dry (blend dry (* 4.2 (list (ear 0) (ear 0.53))) mix) mix))

(define-fx gverb ((spread 0.5) (damp 0.5) (pre_damp 0.5) (dry 1) (room 10) (release 3) (ref_level 0.7) (tail_level 0.5))
  "A hall of room metres that rings for release seconds. dry, ref_level and tail_level are the levels of the sound
   itself, its first reflections and its tail. damp dulls the tail, a lower pre_damp dulls what enters, and spread
   makes it wider."
  "(with-fx (gverb 'room 40 'release 5) (play-synth (now) 'pluck 'note 64 'amp 0.4))"
  (in-sonic-pi (spread "[0,1]" slides-in-seconds) (damp "[0,1]" slides-in-seconds)
               (pre_damp "[0,1]" slides-in-seconds) (dry "[0,)" slides-in-seconds) (room "[1,)") (release "(0,)")
               (ref_level "[0,)") (tail_level "[0,)"))
  (define heard (one-pole (* 0.5 (+ left right)) (- 1 (clip pre_damp 0.02 1))))
  (define crossing (* (clip room 1 1000) (/ sample-rate 340)))
  (define walls (delay-frames heard (round (* crossing '(0.03 0.17 0.29 0.43))) (* 0.43 (max crossing 4300))))
  (define early (list (sum (* walls '(1 -1 1 1))) (sum (* walls '(1 1 -1 1)))))
  (define echoes (+ (* 1.25 ref_level early) (* 1.1 tail_level (hall heard room release damp))))
  (define (scattered x times) (fold-left (lambda (x seconds) (all-pass x seconds 0.62)) x times))
  (define ears (map scattered echoes '((0.0019 0.0043 0.0073) (0.0023 0.0037 0.0079))))
  (define middle (* 0.5 (sum ears)))
  (+ (* 1.3 dry (list left right)) (blend middle ears (* 1.5 spread))))
