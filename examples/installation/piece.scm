;;; A piece for a gallery: bells over a slow harmony during opening hours, for as long as the exhibition lasts.
;;;
;;;     dacapo play examples/installation/piece.scm --watch --metrics 9464
;;;     dacapo render examples/installation/piece.scm --date 2030-03-31T07:59:55Z --seconds 60 -o morning.wav

(define hours "every day from 10:00 to 18:00 in Europe/Berlin")

(*metro* 'set-tempo 63)

(define chords (list (pc:chord 2 '-9) (pc:chord 10 '^7) (pc:chord 5 '^9) (pc:chord 0 '7)))

(define (chord-at beat)
  (list-ref chords (modulo (floor (/ beat 16)) (length chords))))

;; On a machine that cannot keep up, the ornaments are left out for ten minutes.
(define thin-until 0)
(on-late (lambda (name milliseconds) (set! thin-until (+ (now) (* 10 *minute*)))))

(define (has-room?)
  (and (>= (now) thin-until) (< (sys:figure 'load) 0.7)))

(define (bells beat)
  (play keys (pc:random 62 84 (chord-at beat)) (cosr 66 8 1/16) 2 'pan (sinr 0 0.6 1/11))
  (when (and (< (random) 0.2) (has-room?))
    (play 1/2 keys (pc:random 84 96 (chord-at beat)) 50 1))
  (schedule (*metro* (+ beat 1)) bells (+ beat 1)))

(define (harmony beat)
  (play pad (pc:make-chord 48 67 3 (chord-at beat)) 56 15)
  (schedule (*metro* (+ beat 16)) harmony (+ beat 16)))

;; If either part ever fails, it starts again on a beat of its own.
(define (open)
  (supervise 1 bells)
  (supervise 16 harmony))

(wall:during hours open)
