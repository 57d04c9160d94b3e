;; Notes that are timed in beats.

;; No synth or port is a number, so a number in first place is an offset.
(define (%play player metro beat arguments)
  (let ((offset (if (number? (car arguments)) (car arguments) 0))
        (rest (if (number? (car arguments)) (cdr arguments) arguments)))
    (when (< (length rest) 4)
      (error "after its offset a note needs what plays it, a pitch, a volume and a length"))
    (apply player (metro (+ beat offset)) (car rest) (cadr rest) (caddr rest) (metro 'dur (cadddr rest)) (cddddr rest))))

;;; (play [offset] synth pitch volume beats option …)
;;; `play-note` on the caller's `beat` of `*metro*`, or so many beats after it, for a length in beats.
;;; > (define (melody beat)
;;; >   (play keys (pc:random 60 72 '(0 3 5 7 10)) 80 1/2)
;;; >   (schedule (*metro* (+ beat 1/2)) melody (+ beat 1/2)))
;;; > (melody (*metro* 'get-beat 4))
(define-syntax play
  (syntax-rules ()
    ((_ a b c d more ...) (%play play-note ^*metro* ^beat (list a b c d more ...)))))

;;; (mplay [offset] port pitch velocity beats channel)
;;; `play-midi-note`, timed as `play` is.
;;; > (let ((beat 0) (port "*")) (mplay port 60 80 1 0))
(define-syntax mplay
  (syntax-rules ()
    ((_ a b c d more ...) (%play play-midi-note ^*metro* ^beat (list a b c d more ...)))))

;;; (with-fx (effect option …) body …)
;;; Sends the sounds of the body, and of all that it schedules, through a new effect. In place of the list there may
;;; be the name of one that `start-fx` has opened.
;;; > (with-fx (reverb 'room 0.9) (play-note (now) pluck 64 80 *second*))
(define-syntax with-fx
  (syntax-rules ()
    ((_ $open body more ...) (%with-fx $open (lambda () body more ...)))
    ((_ (effect option ...) body more ...) (%with-fx (start-fx (now) effect option ...) (lambda () body more ...)))))

(define (%with-fx effect thunk)
  (define (swap) (set! effect (%play-into effect)))
  (dynamic-wind swap thunk swap))

;;; __
;;; A rest, in place of a pitch.
;;; > (play-note (now) keys __ 80 *second*) ; => ()
(define __ -1)

;;; au-code-node
;;; A place at the output for `au:code:load` to put a kernel in.
;;; > au-code-node ; => au-code-node
(define au-code-node 'au-code-node)
