;;; Phad's synths and filters that Sonic Pi has no match for.

(define-synth soft ((note 60) (amp 1) (pan 0))
  "A gentle tone: a sine wave and its octave."
  "(play-synth (now) 'soft 'note 64 'release 0.5)"
  (define phase (phasor (midi->hz note)))
  (panned (* (+ (* 0.8 (sin-turns phase)) (* 0.35 (sin-turns (* 2 phase)))) (envelope)) pan))

(define-synth alien ((note 60) (amp 1) (pan 0))
  "A smooth, strange tone: a triangle whose level is shaken by a sine three times as fast, and not quite in tune."
  "(play-synth (now) 'alien 'note 57 'release 0.5)"
  (define hz (midi->hz note))
  (panned (* (triangle-wave hz) (+ 0.7 (* 0.5 (sine-wave (* 3.02 hz)))) (envelope)) pan))

(define-fx pingpong ((phase 0.25) (feedback 0.125) (max_phase 1))
  "Only the echoes of a sound: left, right, left, every phase seconds. Each pair is feedback times the one before.
   phase can be controlled up to max_phase."
  "(with-fx (pingpong 'feedback 0.5) (play-synth (now) 'pluck 'note 69 'release 0.2))"
  (define (later x) (delay x phase (max phase max_phase)))
  (define ping (later (+ (* 0.5 (+ left right)) (* (clip feedback) pong))))
  (define pong (later ping))
  (list ping pong))

(define-fx vibrato ((phase 0.2) (depth 1))
  "Bends the pitch up and down every phase seconds, by a delay that swings through depth milliseconds, up to 20."
  "(with-fx (vibrato 'depth 2) (play-synth (now) 'beep 'note 72))"
  (define swing (+ 1/2 (* 1/2 (sine-wave (/ 1 (max phase 1e-4))))))
  (delay in (+ 0.0001 (* 0.001 (clip depth 0 20) swing)) 0.021))

(define-fx chebyshev ((chebyshev 3))
  "Turns a loud sine wave into its overtone of the number chebyshev, from 1 to 100, and anything else into a snarl."
  "(with-fx (chebyshev 'chebyshev 5) (play-synth (now) 'beep 'note 45 'amp 0.3))"
  ;; The polynomial of order n is cos(n acos x). This arc cosine, in turns, is Abramowitz and Stegun's 4.4.45.
  (define order (round (clip chebyshev 1 100)))
  (define (bent x)
    (define size (min (abs x) 1))
    (define angle (* (sqrt (- 1 size)) (polynomial size '(-0.00298086 0.011819 -0.0337591 0.25))))
    (sin-turns (+ 1/4 (* order (if (< x 0) (- 1/2 angle) angle)))))
  ;; A part's notes peak at about 0.22 on each side.
  (* 0.22 (without-dc (- (bent (/ in 0.22)) (bent 0)))))
