;;; Filters and delays. Frequencies are in Hz. One that follows only time and options is converted at control rate.

(define-dsp (two-pole x hz (q 0.7071))
  "A state-variable filter, as the list of its low-pass, band-pass and high-pass outputs. It stays stable however
   fast hz moves. A q above 0.7071 makes it resonate."
  "(list-ref (two-pole (noise) 1000 4) 1)"
  ;; Two trapezoidal integrators in a loop, solved for the present frame.
  (define g (tan (* (clip hz 1 (* 0.49 sample-rate)) (/ pi sample-rate))))
  (define damping (/ 1 (max q 0.05)))
  (define share (/ 1 (+ 1 (* g (+ g damping)))))
  (define band-memory (pre (+ (* (slowly (- (* 2 share) 1)) band-memory) (* (slowly (* 2 g share)) drive))))
  (define low-memory (pre (+ low rise)))
  (define drive (- x low-memory))
  (define rise (+ (* (slowly (* g g share)) drive) (* (slowly (* g share)) band-memory)))
  (define low (+ low-memory rise))
  (define band (+ (* (slowly (* damping g share)) drive) (* (slowly (* damping share)) band-memory)))
  (list low band (- x band low)))

(define-dsp (low-pass x hz (q 0.7071))
  "Lets through what is below hz, falling by 12 dB an octave above it."
  "(low-pass (saw-wave 110) 800 4)"
  (list-ref (two-pole x hz q) 0))

(define-dsp (band-pass x hz (q 1))
  "Lets through what is near hz, at its own level. A higher q makes the band narrower."
  "(band-pass (noise) 2000 5)"
  (list-ref (two-pole x hz q) 1))

(define-dsp (high-pass x hz (q 0.7071))
  "Lets through what is above hz, falling by 12 dB an octave below it."
  "(high-pass (noise) 6000)"
  (list-ref (two-pole x hz q) 2))

(define-dsp (one-pole x keep)
  "The gentlest low-pass: each frame keeps this share of the one before."
  "(one-pole (noise) 0.9)"
  (define y (+ (* x (- 1 (abs keep))) (* keep (pre y))))
  y)

(define-dsp (without-dc x)
  "Takes away a constant offset, and what is below about 10 Hz."
  "(without-dc (abs (sine-wave 110)))"
  (- x (one-pole x (exp (/ (* -2 pi 10) sample-rate)))))

(define-dsp (feedback-for period decay)
  "The gain that makes a loop of this period die by 60 dB in decay seconds."
  "(define ring (+ (< time 0.001) (* (feedback-for 0.004 0.3) (delay ring 0.004))))
   ring"
  (expt 0.001 (/ period (max decay 1e-6))))

(define-dsp (comb x seconds feedback (longest seconds))
  "The echoes of x, without x itself. Each is feedback times the one before."
  "(comb (* (noise) (< time 0.01)) 0.1 0.6)"
  (define echoes (delay (+ x (* feedback echoes)) seconds longest))
  echoes)

(define-dsp (all-pass x seconds (gain 1/2))
  "Smears x in time without colouring it."
  "(all-pass (* (noise) (< time 0.01)) 0.02 0.7)"
  (define inner (+ x (* gain past)))
  (define past (delay-frames inner (round (* seconds sample-rate))))
  (- past (* gain inner)))
