;;; Sound and picture together:  dacapo stage examples/orbits.scm

(define (melody beat pitch)
  (play keys pitch (cosr 80 10 1/2) 1/2)
  (ring (*metro* beat) (* 13 (- pitch 56)) '(0.4 0.8 0.9))
  (schedule (*metro* (+ beat 1/2)) melody (+ beat 1/2)
            (pc:random 62 82 dorian)))

(define (roots beat pitches)
  (play bass (car pitches) 92 3/2)
  (play pad (pc:make-chord 55 72 3 dorian) 60 2)
  (ring (*metro* beat) 30 '(1 0.7 0.3))
  (schedule (*metro* (+ beat 2)) roots (+ beat 2)
            (rotate pitches -1)))

(define (drums beat)
  (play kit (if (integer? beat) 36 42) (cosr 80 16 1) 1/4)
  (gfx:clear-canvas (*metro* beat) sky '(0 0 0 0.08))
  (schedule (*metro* (+ beat 1/4)) drums (+ beat 1/4)))

(define dorian (pc:scale 2 'dorian))
(define sky (gfx:make-canvas 720 720))

(define (ring time radius colour)
  (gfx:draw-path time sky (gfx:make-circle 360 360 radius)
                 colour #f 9))

(melody (*metro* 'get-beat 2) 69)
(roots (*metro* 'get-beat 2) '(38 41 36 43))
(drums (*metro* 'get-beat 2))
