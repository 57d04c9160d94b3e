;; What pieces for Extempore's shared system use besides its synths and its patterns.

;;; *gm-kick*
;;; A note of General MIDI's drum kit. All from 35 to 81 have such a name, such as `*gm-snare*`, `*gm-hand-clap*`,
;;; `*gm-closed-hi-hat*`, `*gm-low-tom*` and `*gm-crash*`.
;;; > (list *gm-kick* *gm-snare* *gm-open-triangle*) ; => (35 38 81)
(define *gm-kick* 35)

;; The first of these is for all the synths together.
(define %reverb-sends (vector 1 0 0 0 0 0))
(define %reverbs (make-vector 6 #f))

;;; (main_reverb input amount)
;;; How much reverb, from 0 to 2, one of `syn1`, `syn2`, `syn3`, `kit` and `samp1` has; they are inputs 1 to 5. Input 0
;;; scales all of those amounts. A synth that has been given reverb is played into it as by `route`.
;;; > (main_reverb 1 0.5)
;;; > (play-note (now) syn1 60 80 4000)
(define (main_reverb input amount)
  (unless (memv input '(0 1 2 3 4 5))
    (error "main_reverb has the inputs 0 to 5, not" input))
  (vector-set! %reverb-sends input (clamp amount 0 2))
  (for-each %follow-reverb-send '(1 2 3 4 5) '(syn1 syn2 syn3 kit samp1)))

(define (%follow-reverb-send input synth)
  (let* ((send (* (vector-ref %reverb-sends 0) (vector-ref %reverb-sends input)))
         (mix (/ send (+ 1 send))))
    (cond ((vector-ref %reverbs input) (control (now) (vector-ref %reverbs input) 'mix mix))
          ((> send 0)
           (vector-set! %reverbs input (start-fx (now) 'reverb 'mix mix 'room 0.8))
           (route synth (vector-ref %reverbs input))))))

;;; (analogue-load-preset synth path)
;;; Extempore's presets do not fit these synths, so this only warns, and the piece goes on.
;;; > (defined? 'analogue-load-preset) ; => #t
(define (analogue-load-preset synth path)
  (%pass-over (format "the preset ~a is passed over, and the synth keeps its own sound" path)
              "Options of a note, such as 'cutoff 70, change that sound, and define-synth replaces it."))

;;; (bind-func name anything …)
;;; There is no xtlang, so this only warns, and the piece goes on. Every synth is heard without a `dsp` function.
;;; > (defined? 'bind-func) ; => #t
(define-syntax bind-func
  (syntax-rules ()
    ((_ $name anything ...) (%pass-over-xtlang '$name))))

(define (%pass-over-xtlang name)
  (%pass-over (format "~a is passed over, since there is no xtlang" name)
              "Every synth is heard without a dsp function. Write a sound of your own with define-synth."))

;;; (dsp:set! anything …)
;;; Would choose the xtlang function that is heard. Since `bind-func` has warned of that, this does nothing.
;;; > (dsp:set! dsp)
(define-syntax dsp:set!
  (syntax-rules ()
    ((_ anything ...) (void))))
