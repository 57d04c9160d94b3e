;; One half of a duet. It chooses the harmony, and tells the other half, half a beat before each bar.

(*metro* 'set-tempo 112)

(define roots '(45 41 48 43))

(define (bass beat)
  (let ((root (list-ref roots (modulo (quotient beat 4) 4))))
    (set 'root root)
    (for-each (lambda (offset up) (play offset keys (+ root up) 90 0.4))
              '(0 3/2 2 3 7/2)
              '(0 0 7 12 7))
    (schedule (*metro* (+ beat 7/2)) bass (+ beat 4))))

;; The melody cues each note that ends a phrase, and the bass adds a bell above it.
(define (answer)
  (let ((pitch (car (sync 'phrase))))
    (print "bass: answers" pitch)
    (play-note (now) pretty_bell (+ pitch 12) 60 *second*)
    (schedule (now) answer)))

(let ((beat (*metro* 'get-beat 4)))
  (schedule (max (now) (*metro* (- beat 1/2))) bass beat))
(schedule (now) answer)
