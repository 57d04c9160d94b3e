;; Times of day. Each waits under the name of its timetable, and calls the user's procedure as a task of its own, so
;; that an error today does not cost tomorrow.

;;; (wall:at when procedure argument …)
;;; Calls a procedure the next time that it is, say, "15:00", "sunday 9:30 Europe/Berlin" or "2030-01-01 0:00".
;;; > (wall:at "15:00 Europe/Berlin" println "tea")
(define (wall:at timetable procedure . arguments)
  (let ((callee (%by-name procedure)))
    (%schedule-by timetable 'start (lambda () (apply schedule (now) callee arguments)))))

;;; (wall:every when procedure argument …)
;;; As `wall:at`, each time.
;;; > (wall:every "weekdays at 12:00" println "noon")
(define (wall:every timetable procedure . arguments)
  (let ((callee (%by-name procedure)))
    (%schedule-by timetable 'start
      (lambda ()
        (apply schedule (now) callee arguments)
        (apply wall:every timetable callee arguments)))))

;;; (wall:during hours open [close])
;;; Calls `open` whenever the hours begin, and at once if they have. When they end it stops all that `open` has
;;; scheduled, lets the notes ring out, and calls `close`.
;;; > (define (pulse) (play-note (now) keys 60 80 4000) (schedule (+ (now) *second*) pulse))
;;; > (wall:during "every day from 10:00 to 18:00 in Europe/Berlin" pulse)
(define (wall:during hours open . close)
  (let ((opener (%by-name open))
        (closers (map %by-name close)))
    (%schedule-by hours 'open
      (lambda ()
        (let ((part (%begin-group opener)))
          (%schedule-by hours 'closed
            (lambda ()
              (%stop-group part)
              (for-each (lambda (closer) (schedule (now) closer)) closers)
              (apply wall:during hours opener closers))))))))

;;; (wall:wait when)
;;; Waits until the next such time; or, given hours, until it is within them.
;;; > (wall:wait "0:00 to 24:00")
;;; > (now) ; => 0
(define (wall:wait timetable) (%suspend 'timetable timetable))
