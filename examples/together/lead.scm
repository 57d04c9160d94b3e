;; A melody in Extempore's pattern language. It comes in after one bar, so it is offset by 12 beats to fit the chords.

(define *scale* (pc:scale 9 'aeolian))

(:> lead 16 12 (play keys @1 @2 (* 0.8 dur))
    `(e5 | (d5 c5) a4
      c5 | (_ a4) ,(orb LC 2 'f4 '(f4 a4))
      g4 (c5 e5) g5 |
      d5 | ,(map (lambda (step) (rel 71 step)) '(0 1 2 1)) _)
    '(72 62 66))
