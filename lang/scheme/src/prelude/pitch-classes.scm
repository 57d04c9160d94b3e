;; Harmony and melody on pitch classes, under the names that Impromptu and Extempore use.

;;; (pc:pc pitch)
;;; The pitch's class, from 0 for C to 11.
;;; > (pc:pc 61) ; => 1
(define (pc:pc pitch) (modulo pitch 12))

;;; (pc:quantize-list pitches classes)
;;; `pc:quantize` for each pitch.
;;; > (pc:quantize-list '(61 66) '(0 2 4 5 7 9 11)) ; => (62 67)
(define (pc:quantize-list pitches classes)
  (map (lambda (pitch) (pc:quantize pitch classes)) pitches))

;;; (pc:random low high classes)
;;; A random pitch of the classes, from low up to high; `#f` if there is none.
;;; > (pc:random 60 62 '(0 2 4)) ; => 60
(define (pc:random low high classes)
  (let ((pitches (filter (lambda (pitch) (pc:? pitch classes)) (range (exact (ceiling low)) high))))
    (and (pair? pitches) (random pitches))))

;;; (pc:degree pitch classes)
;;; The place of the pitch's class among the classes, from 1; or `#f`.
;;; > (pc:degree 67 '(0 2 4 5 7 9 11)) ; => 5
(define (pc:degree pitch classes)
  (let ((place (cl:position (exact (pc:pc pitch)) (map exact classes))))
    (and place (+ place 1))))

;; What is left of `unused` once a pitch has taken its class; all the classes again when nothing is.
(define (%spend pitch unused classes)
  (let ((left (remove (lambda (class) (= (pc:pc class) (pc:pc pitch))) unused)))
    (if (null? left) classes left)))

;;; (pc:make-chord low high count classes)
;;; A random voicing, spread from low up to high, that uses every class before it doubles one.
;;; > (pc:make-chord 60 72 3 '(0 4 7)) ; => (60 64 67)
(define (pc:make-chord low high count classes)
  (let voice ((bottom (round low)) (left (round count)) (unused classes) (chord '()))
    (if (< left 1)
        (sort chord <)
        (let* ((top (+ bottom (round (/ (- (round high) bottom) left))))
               (pitch (or (pc:random bottom top unused) (pc:random low high unused) (pc:random low high classes))))
          (if pitch
              (voice top (- left 1) (%spend pitch unused classes) (cons pitch chord))
              '())))))

;;; (pc:make-chord-fixed pitch count classes [top])
;;; A close voicing from the pitch up. With `'top` it goes down from the pitch, and is listed so.
;;; > (pc:make-chord-fixed 60 3 '(0 4 7) 'top) ; => (60 55 52)
(define (pc:make-chord-fixed pitch count classes . side)
  (let ((start (pc:quantize pitch classes))
        (direction (if (memq (%optional side #f) '(#f bottom)) 1 -1)))
    (nof count (pc:relative start (* direction idx) classes))))

;;; *pc:diatonic-major*
;;; The degrees of a major key: each with its root above the tonic and its chord.
;;; > (assq 'ii7 *pc:diatonic-major*) ; => (ii7 2 . -7)
(define *pc:diatonic-major*
  '((i 0 . ^) (i6 0 . ^6) (i64 0 . ^64) (i7 0 . ^7) (i- 0 . -) (i-7 0 . -7)
    (n 1 . ^) (n6 1 . ^6)
    (ii 2 . -) (ii6 2 . -6) (ii7 2 . -7) (ii9 2 . -9) (ii^ 2 . ^) (ii^7 2 . ^7)
    (iii 4 . -) (iii6 4 . -6) (iii7 4 . -7) (iii^ 4 . ^) (iii^7 4 . ^7)
    (iv 5 . ^) (iv6 5 . ^6) (iv7 5 . ^7) (iv- 5 . -) (iv-7 5 . -7)
    (v 7 . ^) (v6 7 . ^6) (v7 7 . 7) (v- 7 . -) (v-7 7 . -7)
    (vi 9 . -) (vi6 9 . -6) (vi7 9 . -7) (vi^ 9 . ^) (vi^7 9 . ^7)
    (vii 11 . o) (vii7 11 . -7b5) (viio 11 . o) (viio7 11 . o7)
    (b6 8 . ^) (b7 10 . ^)))

;;; *pc:diatonic-minor*
;;; The degrees of a minor key: each with its root above the tonic and its chord.
;;; > (assq 'iii *pc:diatonic-minor*) ; => (iii 3 . ^)
(define *pc:diatonic-minor*
  '((i 0 . -) (i6 0 . -6) (i64 0 . -64) (i7 0 . -7) (i^ 0 . ^) (i^6 0 . ^6) (i^64 0 . ^64) (i^7 0 . ^7)
    (n 1 . ^) (n6 1 . ^6)
    (ii 2 . o) (ii6 2 . o6) (ii7 2 . o7) (ii- 2 . -) (ii-6 2 . -6) (ii-7 2 . -7) (ii^ 2 . ^) (ii^7 2 . ^7)
    (iii 3 . ^) (iii6 3 . ^6) (iii7 3 . ^7) (iii- 3 . -) (iii-6 3 . -6) (iii-7 3 . -7)
    (iv 5 . -) (iv6 5 . -6) (iv7 5 . -7) (iv^ 5 . ^) (iv^6 5 . ^6) (iv^7 5 . ^7)
    (v 7 . ^) (v6 7 . ^6) (v7 7 . 7) (v^ 7 . ^) (v- 7 . -) (v-6 7 . -6) (v-7 7 . -)
    (vi 8 . ^) (vi6 8 . ^6) (vi7 8 . ^7) (vi- 8 . -) (vi-6 8 . -6) (vi-7 8 . -7)
    (vii 10 . ^) (vii6 10 . ^6) (vii7 10 . ^7) (viio 11 . o) (viio6 11 . o6) (viio7 11 . o7)))

(define (%degree-in table degree)
  (let ((name (if (number? degree)
                  (list-ref '(i ii ii iii iii iv iv v vi vi vii vii) (modulo degree 12))
                  degree)))
    (cdr (or (assq name table) (error "there is no degree called" degree)))))

;;; (pc:diatonic tonic mode degree)
;;; The classes of a degree's chord. The mode is `^` for major, and anything else for minor. The degree is a name, or
;;; semitones above the tonic.
;;; > (pc:diatonic 0 '^ 'v7) ; => (7 11 2 5)
(define (pc:diatonic tonic mode degree)
  (let ((entry (%degree-in (if (eq? mode '^) *pc:diatonic-major* *pc:diatonic-minor*) degree)))
    (pc:chord (+ tonic (car entry)) (cdr entry))))

;;; (pc:chord->scale tonic degree)
;;; The mode of a major key that begins on a degree.
;;; > (pc:chord->scale 0 'ii) ; => (2 4 5 7 9 11 0)
(define (pc:chord->scale tonic degree)
  (let* ((major (pc:scale tonic 'ionian))
         (place (pc:degree (+ tonic (car (%degree-in *pc:diatonic-major* degree))) major)))
    (rotate major (- 1 (or place (error "the major scale has no mode on" degree))))))

;;; (pc:chord-options root mode scale)
;;; The chords that suit a root by its degree in the scale. The mode is as for `pc:diatonic`.
;;; > (pc:chord-options 11 '^ '(0 2 4 5 7 9 11)) ; => ((11 2 5) (11 2 5 9) (11 2 5 8))
(define (pc:chord-options root mode scale)
  (let* ((major '(^ ^7 ^sus ^9 ^7#4))
         (dominant '(^ 7 ^sus 9))
         (minor '(- -7 -sus -9))
         (diminished '(o -7b5 o7))
         (degrees (if (eq? mode '^)
                      (list major minor minor major dominant minor diminished)
                      (list minor diminished major minor (append minor dominant) minor (append dominant diminished))))
         (degree (or (pc:degree root scale) (error "the scale does not have the root" root))))
    (map (lambda (symbol) (pc:chord root symbol)) (list-ref degrees (modulo (- degree 1) 7)))))

;;; (pc:distance pitch classes)
;;; The fewest semitones, up or down, from the pitch to one of the classes, or to a single class.
;;; > (pc:distance 61 '(0 4 7)) ; => 1
(define (pc:distance pitch classes)
  (if (number? classes)
      (min (pc:pc (- pitch classes)) (pc:pc (- classes pitch)))
      (apply min (map (lambda (class) (pc:distance pitch class)) classes))))

;;; (pc:distance-of-chord pitches classes)
;;; The sum of the pitches' distances.
;;; > (pc:distance-of-chord '(61 66) '(0 4 7)) ; => 2
(define (pc:distance-of-chord pitches classes)
  (apply + (map (lambda (pitch) (pc:distance pitch classes)) pitches)))

;; The first item with the least measure.
(define (%least measure items)
  (foldl (lambda (best item) (if (< (measure item) (measure best)) item best)) (car items) (cdr items)))

;;; (pc:closest-pc pitch classes)
;;; The class that is nearest to the pitch; of two, the first.
;;; > (pc:closest-pc 62 '(0 4 7)) ; => 0
(define (pc:closest-pc pitch classes)
  (%least (lambda (class) (pc:distance pitch class)) classes))

;;; (pc:find-closest pitches classes)
;;; The pitch that is nearest to the classes; of two, the first.
;;; > (pc:find-closest '(62 65) '(0 4 7)) ; => 65
(define (pc:find-closest pitches classes)
  (%least (lambda (pitch) (pc:distance pitch classes)) pitches))

;;; (pc:closest-pitch classes pitches)
;;; `pc:find-closest`, with the classes first.
;;; > (pc:closest-pitch '(0 4 7) '(62 65)) ; => 65
(define (pc:closest-pitch classes pitches) (pc:find-closest pitches classes))

;;; (pc:move-chord pitches classes)
;;; Leads each voice the shortest way to the classes, and uses every class before it doubles one.
;;; > (pc:move-chord '(60 64 67) '(5 9 0)) ; => (60 65 69)
(define (pc:move-chord pitches classes)
  (let lead ((voices pitches) (unused classes) (chord '()))
    (if (null? voices)
        (sort chord <)
        (let* ((voice (pc:find-closest voices unused))
               (place (cl:position voice voices))
               (moved ((ifr 1/2 pc:quantize pc:quantize-low) voice unused)))
          (lead (append (take voices place) (drop voices (+ place 1)))
                (%spend moved unused classes)
                (cons moved chord))))))

;;; (pc:scale-from-chord root classes)
;;; The first usual scale on the root that holds the classes.
;;; > (pc:scale-from-chord 0 '(0 3 7)) ; => (0 2 3 5 7 8 10)
(define (pc:scale-from-chord root classes)
  (or (find (lambda (scale) (every (lambda (class) (pc:? class scale)) classes))
            (map (lambda (name) (pc:scale root name))
                 '(ionian aeolian mixolydian lydian phrygian locrian dorian lydian-mixolydian wholetone chromatic)))
      classes))

;; `start`, and each value that `next` makes from the one before it and a move.
(define (%running next start moves)
  (reverse (foldl (lambda (reached move) (cons (next (car reached) move) reached)) (list start) moves)))

;;; (pc:from-intervals seed intervals)
;;; The classes that the intervals reach in turn. The seed is a class, or a list of one.
;;; > (pc:from-intervals '(0) '(4 3)) ; => (0 4 7)
(define (pc:from-intervals seed intervals)
  (let ((seed (if (number? seed) (list seed) seed)))
    (append (reverse (cdr seed)) (map pc:pc (ivl:melody-by-ivl (car seed) intervals)))))

;;; (pc:from-steps pitch steps classes)
;;; The classes of `pc:melody-by-step`.
;;; > (pc:from-steps 0 '(2 2) '(0 2 4 5 7 9 11)) ; => (0 4 7)
(define (pc:from-steps pitch steps classes)
  (map pc:pc (pc:melody-by-step pitch steps classes)))

;;; (pc:melody-by-step pitch steps classes)
;;; The pitch, and those that the steps through the classes reach in turn.
;;; > (pc:melody-by-step 60 '(1 -2) '(0 2 4 5 7 9 11)) ; => (60 62 59)
(define (pc:melody-by-step pitch steps classes)
  (%running (lambda (pitch step) (pc:relative pitch step classes)) pitch steps))

;;; (ivl:melody-by-ivl pitch intervals)
;;; The pitch, and those that the intervals reach in turn.
;;; > (ivl:melody-by-ivl 60 '(2 -1)) ; => (60 62 61)
(define (ivl:melody-by-ivl pitch intervals) (%running + pitch intervals))

;;; (ivl:retrograde pitches)
;;; The pitches backwards.
;;; > (ivl:retrograde '(60 62)) ; => (62 60)
(define (ivl:retrograde pitches) (reverse pitches))

;;; (ivl:transpose semitones pitches)
;;; Moves every pitch.
;;; > (ivl:transpose 2 '(60 64)) ; => (62 66)
(define (ivl:transpose semitones pitches)
  (map (lambda (pitch) (+ pitch semitones)) pitches))

;;; (pc:transpose semitones pitches classes)
;;; `ivl:transpose`, quantized.
;;; > (pc:transpose 2 '(60 64) '(0 2 4 5 7 9 11)) ; => (62 67)
(define (pc:transpose semitones pitches classes)
  (pc:quantize-list (ivl:transpose semitones pitches) classes))

;;; (ivl:invert pitches [pivot])
;;; Keeps the first pitch, and mirrors the others on it or on the pivot.
;;; > (ivl:invert '(60 64)) ; => (60 56)
(define (ivl:invert pitches . pivot)
  (if (null? pitches)
      '()
      (let ((mirror (* 2 (%optional pivot (car pitches)))))
        (cons (car pitches) (map (lambda (pitch) (- mirror pitch)) (cdr pitches))))))

;;; (pc:invert pitches classes [pivot])
;;; `ivl:invert`, quantized.
;;; > (pc:invert '(60 64) '(0 2 4 5 7 9 11)) ; => (60 57)
(define (pc:invert pitches classes . pivot)
  (pc:quantize-list (apply ivl:invert pitches pivot) classes))

;;; (ivl:expand/contract pitches factor)
;;; Multiplies each interval.
;;; > (ivl:expand/contract '(60 65) 2) ; => (60 70)
(define (ivl:expand/contract pitches factor)
  (map (lambda (pitch) (real->integer (+ (car pitches) (* factor (- pitch (car pitches)))))) pitches))

;;; (pc:expand/contract pitches factor classes)
;;; `ivl:expand/contract`, quantized.
;;; > (pc:expand/contract '(60 65) 2 '(0 2 4 5 7 9 11)) ; => (60 71)
(define (pc:expand/contract pitches factor classes)
  (pc:quantize-list (ivl:expand/contract pitches factor) classes))
