;;; pend-words.el --- Keep track of handwritten words  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Puts words into buffers, finds them again and takes them out.  A word is an
;; overlay that does not grow when the user types at either end.  Its
;; `pend-event' is what the daemon published, and its `pend-lead' the space
;; that pend put before the text.

;;; Code:

(require 'pend-bridge)
(require 'seq)
(require 'subr-x)

(defcustom pend-doubt 0.6
  "Words with less confidence than this get the face `pend-doubtful'."
  :type 'number :group 'pend)

(defface pend-doubtful '((((supports :underline (:style wave)))
                          :underline (:style wave :color "gray60"))
                         (t :underline t))
  "Face for words that pend is not sure of."
  :group 'pend)

(defconst pend-words--most 500)
(defvar pend-words--all nil "The words, newest first.")

(defun pend-words-get (word key)
  "Return the value of KEY in the event of WORD."
  (plist-get (overlay-get word 'pend-event) key))

(defun pend-words-password-p ()
  "Return non-nil if the current buffer is a password prompt."
  (and (minibufferp)
       (or read-hide-char
           (bound-and-true-p read-passwd-mode)
           (eq (current-local-map) (bound-and-true-p read-passwd-map)))))

(defun pend-words--letter-p (character)
  "Return non-nil if CHARACTER is a letter, a digit or a (non-)joiner."
  (and character (string-match-p "[[:alnum:]\u200c\u200d]" (string character))))

(defun pend-words-space (position event)
  "Return the space, if any, that belongs at POSITION before the text of EVENT."
  (let ((previous (char-before position)))
    (if (and (plist-get event :space_before)
             previous
             (not (memq previous '(?\s ?\t ?\n ?\( ?\[ ?\{))))
        " "
      "")))

(defun pend-words--at (edge position)
  "Return the word of this buffer for which the function EDGE gives POSITION."
  (seq-find (lambda (word)
              (and (eq (overlay-buffer word) (current-buffer))
                   (= (funcall edge word) position)
                   (< (overlay-start word) (overlay-end word))))
            pend-words--all))

(defun pend-words-intact (word)
  "Return WORD if it is still as pend wrote it."
  (when (and word (overlay-buffer word))
    (with-current-buffer (overlay-buffer word)
      (save-restriction
        (widen)
        (let ((start (overlay-start word)) (end (overlay-end word)))
          (and (equal (buffer-substring-no-properties start end)
                      (concat (overlay-get word 'pend-lead) (pend-words-get word :text)))
               ;; Letters typed against either end make it another word.
               (or (not (pend-words--letter-p (char-before start)))
                   (not (pend-words--letter-p (char-after start)))
                   (overlay-get word 'pend-glued)
                   (pend-words--at #'overlay-end start))
               (or (not (pend-words--letter-p (char-before end)))
                   (not (pend-words--letter-p (char-after end)))
                   (pend-words--at #'overlay-start end))
               word))))))

(defun pend-words-find (session id)
  "Return the word of SESSION with ID, if it is intact and can be changed."
  (let ((word (seq-find (lambda (word)
                          (and (eql (pend-words-get word :id) id)
                               (equal (pend-words-get word :session) session)))
                        pend-words--all)))
    (and (pend-words-intact word)
         (not (buffer-local-value 'buffer-read-only (overlay-buffer word)))
         word)))

(defun pend-words-nearest ()
  "Return the word at point, or else the last one in this buffer."
  (let ((words (seq-filter (lambda (word)
                             (and (eq (overlay-buffer word) (current-buffer))
                                  (equal (pend-words-get word :type) "word")
                                  (pend-words-intact word)))
                           pend-words--all)))
    (or (seq-find (lambda (word)
                    (<= (+ (overlay-start word) (length (overlay-get word 'pend-lead)))
                        (point)
                        (overlay-end word)))
                  words)
        (car words))))

(defun pend-words--undoubt (word)
  "Take the mark of doubt off WORD."
  (when (overlay-get word 'pend-doubt)
    (delete-overlay (overlay-get word 'pend-doubt))
    (overlay-put word 'pend-doubt nil)))

(defun pend-words--forget (word)
  "Stop keeping track of WORD."
  (pend-words--undoubt word)
  (delete-overlay word)
  (setq pend-words--all (delq word pend-words--all)))

(defun pend-words-forget-all ()
  "Stop keeping track of every word."
  (mapc #'pend-words--forget (copy-sequence pend-words--all)))

(defun pend-words-tidy ()
  "Unmark the words that the user has edited, and drop those whose buffer is gone."
  (dolist (word (copy-sequence pend-words--all))
    (cond ((not (overlay-buffer word)) (pend-words--forget word))
          ((and (overlay-get word 'pend-doubt) (not (pend-words-intact word)))
           (pend-words--undoubt word)))))

(defun pend-words--splice (start end text)
  "Replace START to END with TEXT, and return where it ends.
Point stays behind the text if it was."
  (let ((behind (<= start (point) end))
        (stop (+ start (length text))))
    (save-excursion
      (goto-char start)
      ;; A password prompt hides its text only after the next command.
      (insert (if (pend-words-password-p)
                  (mapconcat (lambda (character)
                               (propertize (string character) 'display (string ?*)))
                             text "")
                text))
      (delete-region stop (+ end (length text))))
    (when behind
      (goto-char stop))
    stop))

(defun pend-words--write (event start end &optional word)
  "Put the text of EVENT in the place of START to END, as WORD or a new word.
Return where it ends."
  (let* ((lead (pend-words-space start event))
         (stop (pend-words--splice start end (concat lead (plist-get event :text)))))
    (if word
        (move-overlay word start stop)
      (push (setq word (make-overlay start stop nil t)) pend-words--all))
    (overlay-put word 'pend-event event)
    (overlay-put word 'pend-lead lead)
    (overlay-put word 'pend-glued (pend-words--letter-p (char-before start)))
    (pend-words--undoubt word)
    (when (and (equal (plist-get event :type) "word")
               (< (plist-get event :confidence) pend-doubt))
      (let ((doubt (make-overlay (+ start (length lead)) stop nil t)))
        (overlay-put doubt 'face 'pend-doubtful)
        (overlay-put word 'pend-doubt doubt)))
    (when (nthcdr pend-words--most pend-words--all)
      (pend-words--forget (car (last pend-words--all))))
    stop))

(defun pend-words--change (start end event &optional word)
  "Replace START to END, where WORD stands, with EVENT or with nothing.
Give the word that follows the space that it then needs."
  (let ((next (pend-words-intact (pend-words--at #'overlay-start end)))
        (stop (if event
                  (pend-words--write event start end word)
                (prog1 (pend-words--splice start end "")
                  (pend-words--forget word)))))
    (when next
      (let ((event (overlay-get next 'pend-event)) (lead (overlay-get next 'pend-lead)))
        (unless (equal lead (pend-words-space stop event))
          (let ((place (and (= (point) stop) stop)))
            (pend-words--write event stop (overlay-end next) next)
            (when place
              (goto-char place))))))))

(defmacro pend-words--step (buffer &rest body)
  "Run BODY in the whole of BUFFER as one undo step."
  (declare (indent 1) (debug t))
  `(with-current-buffer ,buffer
     (save-restriction
       (widen)
       (undo-boundary)
       (atomic-change-group ,@body)
       (undo-boundary))))

(defun pend-words-insert (event)
  "Insert the text of EVENT at point."
  (pend-words--step (current-buffer)
    (when (and (equal (plist-get event :type) "word") (pend-words--letter-p (char-after)))
      (save-excursion (insert " ")))
    (pend-words--write event (point) (point))))

(defun pend-words-insert-before (next event)
  "Insert the text of EVENT in front of the word NEXT."
  (pend-words--step (overlay-buffer next)
    (pend-words--change (overlay-start next) (overlay-start next) event)))

(defun pend-words-replace (words event)
  "Put the text of EVENT in the place of the first of WORDS, and remove the others.
With no EVENT, remove them all."
  (dolist (buffer (seq-uniq (mapcar #'overlay-buffer words)))
    (pend-words--step buffer
      (dolist (word (reverse words))
        (when (eq (overlay-buffer word) buffer)
          (pend-words--change (overlay-start word) (overlay-end word)
                              (and (eq word (car words)) event) word))))))

(defun pend-words-backspace ()
  "Delete the character before point.  A word that ends there stays known."
  (unless (bobp)
    (let ((word (pend-words-intact (pend-words--at #'overlay-end (point)))))
      (pend-words--step (current-buffer)
        (delete-region (1- (point)) (point)))
      (cond ((not word))
            ((= (overlay-start word) (overlay-end word)) (pend-words--forget word))
            (t (plist-put (overlay-get word 'pend-event)
                          :text (substring (pend-words-get word :text) 0 -1)))))))

(provide 'pend-words)
;;; pend-words.el ends here
