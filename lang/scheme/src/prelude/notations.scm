;; Phad and HMusic from Scheme. They offer the rest themselves.

;;; (hm:shift steps pattern)
;;; A pattern with its first so many steps moved to its end.
;;; > (hm:shift 1 "x..") ; => #<pattern O :| O :| X>
(define (hm:shift steps pattern)
  (let ((moved (modulo steps (max 1 (hm:length pattern)))))
    (hm:then (hm:drop moved pattern) (hm:take moved pattern))))

;;; (hm:apply procedure)
;;; HMusic's `applyToMusic`: loops what the procedure makes of the looping track, from the end of the loop on.
;;; > (hm:loop 240 (hm:track "kick" "x..."))
;;; > (hm:apply (lambda (track) (hm:together track (hm:track "hihat" (euclid 3 4)))))
(define (hm:apply change)
  (let ((looping (or (hm:looping) (error "nothing is looping, so there is nothing to change"))))
    (hm:loop (car looping) (change (cadr looping)))))

;;; (phad:play beat synth phrase [volume] option …)
;;; Plays a line of Phad once on any synth, from a beat of `*metro*`, and gives the beat on which it ends.
;;; > (define (riff beat)
;;; >   (let ((end (phad:play beat keys "1 3 rand(5 6) 3 >> scale a m >> duration 1/2")))
;;; >     (schedule (*metro* end) riff end)))
;;; > (riff (*metro* 'get-beat 4))
(define (phad:play beat synth phrase . more)
  (let ((options (if (and (pair? more) (number? (car more))) more (cons 80 more))))
    (for-each (lambda (note)
                (apply play-note (*metro* (+ beat (car note))) synth (cadr note) (car options)
                       (*metro* 'dur (* 0.9 (caddr note))) (cdr options)))
              (phad:notes phrase))
    (+ beat (phad:length phrase))))
