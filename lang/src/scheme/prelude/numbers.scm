;; Constants, and other names for what is written in Rust.

;;; pi
;;; Half a turn, in radians.
;;; > (cos pi) ; => -1.0
(define pi 3.141592653589793)

;;; (square number)
;;; The number times itself.
;;; > (square 3) ; => 9
(define (square number) (* number number))

;;; (exact->inexact number)
;;; The older name of `inexact`.
;;; > (exact->inexact 1/2) ; => 0.5
(define exact->inexact inexact)

;;; (inexact->exact number)
;;; The older name of `exact`.
;;; > (inexact->exact 2.0) ; => 2
(define inexact->exact exact)

;;; (integer->real integer)
;;; Extempore's name for `inexact`.
;;; > (integer->real 2) ; => 2.0
(define integer->real inexact)

;;; (rational->real fraction)
;;; Extempore's name for `inexact`.
;;; > (rational->real 1/2) ; => 0.5
(define rational->real inexact)

;;; (real->rational number)
;;; A fraction that agrees with the number to seven decimals.
;;; > (real->rational 0.1) ; => 1/10
(define (real->rational number)
  (/ (exact (round (* number 10000000))) 10000000))
