;; The canvas that is always there.

;;; *canvas*
;;; The canvas behind the code on the stage, of 1280 by 720 pixels.
;;; > (gfx:clear-canvas (now) *canvas* '(0.1 0 0.2))
(define *canvas* (vector 'canvas "*canvas*" 1280 720))
