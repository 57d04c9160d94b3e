;; What takes a procedure and vectors or a table.

;;; (vector-map procedure vector vector …)
;;; As `map`, for vectors.
;;; > (vector-map + #(60 60) #(0 7)) ; => #(60 67)
(define (vector-map procedure . vectors)
  (list->vector (apply map procedure (map vector->list vectors))))

;;; (vector-for-each procedure vector vector …)
;;; As `for-each`, for vectors.
;;; > (vector-for-each println #(1 2))
(define (vector-for-each procedure . vectors)
  (apply for-each procedure (map vector->list vectors)))

;;; (vector-append vector …)
;;; The vectors, end to end.
;;; > (vector-append #(1) #(2)) ; => #(1 2)
(define (vector-append . vectors)
  (list->vector (append-map vector->list vectors)))

;;; (hashtable-keys table)
;;; A list of the keys.
;;; > (hashtable-keys (make-hashtable)) ; => ()
(define (hashtable-keys table) (map car (hashtable->alist table)))

;;; (hashtable-for-each procedure table)
;;; Calls the procedure with each key paired with its value.
;;; > (hashtable-for-each println (make-hashtable))
(define (hashtable-for-each procedure table) (for-each procedure (hashtable->alist table)))
