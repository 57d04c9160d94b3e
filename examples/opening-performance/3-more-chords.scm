;;; The running recursion gets a third chord, another sound and uneven lengths.
;;;
;;; Chords are now semitones above middle C. The call that is waiting still holds pitches, so both forms are taken.

(define Cmin7 '(0 3 7 10))
(define Dmin7 '(2 5 9 12))
(define Bbmaj '(-2 2 5))

(define (above-middle-c chord)
  (if (< (car chord) 12) chord (ivl:transpose -60 chord)))

(define chords
  (lambda (beat chord duration)
    (for-each (lambda (pitch)
                (play dls (+ 60 pitch) soft duration))
              (above-middle-c chord))
    (schedule (*metro* (+ beat duration)) chords
              (+ beat duration)
              (random (cdr (assoc (above-middle-c chord)
                                  `((,Cmin7 ,Dmin7 ,Bbmaj)
                                    (,Bbmaj ,Cmin7)
                                    (,Dmin7 ,Cmin7)))))
              (random '(3 6)))))
