;;; Two chords in turn, from the next bar. The paper's quoted table holds the chords' names; this one holds the chords.

(define Cmin7 '(60 63 67 70))
(define Dmin7 '(62 65 69 72))

(define chords
  (lambda (beat chord duration)
    (for-each (lambda (pitch)
                (play synth pitch soft duration))
              chord)
    (schedule (*metro* (+ beat duration)) chords
              (+ beat duration)
              (random (cdr (assoc chord `((,Cmin7 ,Dmin7)
                                          (,Dmin7 ,Cmin7)))))
              duration)))

(chords (*metro* 'get-beat 4) Cmin7 4)
