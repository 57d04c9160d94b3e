;;; A slow groove in D dorian. Each part is a temporal recursion: it plays, and schedules its own next call.
;;;
;;;     dacapo play examples/demo.scm --watch
;;;
;;; Change anything and save the file. The music goes on, and takes up the change at the next call.

(*metro* 'set-tempo 96)

(define scale (pc:scale 2 'dorian))

;; A chord to a bar, as pitch classes with the root first.
(define changes (list (pc:chord 2 '-9) (pc:chord 5 '^7) (pc:chord 0 '^9) (pc:chord 7 '7)))

(define (chord-at beat)
  (list-ref changes (modulo (floor (/ beat 4)) (length changes))))

;; The parts come in bar by bar, and the drums rest for the last two of every sixteen.
(define (bar-of beat) (floor (/ beat 4)))

(define (harmony beat voicing)
  (let ((voicing (pc:move-chord voicing (chord-at beat))))
    (play pad voicing 66 3.5 'cutoff (cosr 84 10 1/32))
    (schedule (*metro* (+ beat 4)) harmony (+ beat 4) voicing)))

(define (melody beat pitch lengths)
  (let ((pitch (if (integer? beat) (pc:quantize pitch (chord-at beat)) pitch))
        (next (+ beat (car lengths))))
    (play keys pitch (cosr 84 6 1/2) (car lengths) 'pan (sinr 0 0.4 1/6))
    (schedule (*metro* next) melody next
              (pc:relative pitch (random (cond ((> pitch 80) '(-2 -1)) ((< pitch 66) '(1 2)) (else '(-2 -1 1 2)))) scale)
              (if (null? (cdr lengths))
                  (random '((3/4 3/4 1/2 2) (1/2 1/2 1/4 3/4 2) (3/2 1/2 1/2 3/2)))
                  (cdr lengths)))))

(define (bassline beat)
  (let ((root (pc:relative 35 1 (take (chord-at beat) 1))))
    (when (>= (bar-of beat) 2)
      (play bass root 94 1)
      (play 3/2 bass root 84 1/4)
      (play 5/2 bass (+ root (random '(7 12))) 86 1/2 'res 0.7)
      (play 13/4 bass root 88 1/2))
    (schedule (*metro* (+ beat 4)) bassline (+ beat 4))))

(define (drums beat)
  (let ((step (* 4 (modulo beat 4)))
        (swing (if (integer? (* 2 beat)) 0 1/28)))
    (when (and (>= (bar-of beat) 4) (< (modulo (bar-of beat) 16) 14))
      (when (memv step '(0 6 10)) (play kit 36 100 1/4))
      (when (memv step '(4 12)) (play kit 38 90 1/4))
      (ifr (if (even? step) 1 0.3) (play swing kit (if (= step 14) 46 42) (cosr 66 8 1) 1/4 'pan 0.3)))
    (schedule (*metro* (+ beat 1/4)) drums (+ beat 1/4))))

(define room (start-fx (now) reverb 'room 0.8 'mix 0.35))
(route pad room)
(route keys (start-fx (now) echo 'phase 0.469 'decay 3 'mix 0.4 'into room))

(harmony 0 '(53 57 60 64))
(melody 0 74 '(3/2 1/2 2))
(bassline 0)
(drums 0)
