;;; pend-text.el --- Act on words and gestures  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Decides what each event of the `text' topic does in the current buffer.

;;; Code:

(require 'pend-words)

(declare-function term-send-raw-string "term")
(declare-function vterm-send-string "ext:vterm")

(defcustom pend-actions '(("undo" . undo-only)
                          ("redo" . undo-redo)
                          ("save" . save-buffer)
                          ("alternatives" . pend-alternatives))
  "What each named action of a gesture or symbol does.
The daemon sends only a name.  One that is not listed here is ignored."
  :type '(alist :key-type string :value-type function)
  :group 'pend)

(defconst pend-text--keys '(("newline" . "\n") ("space" . " ") ("tab" . "\t")))
(defconst pend-text--most-refused 500)
(defvar pend-text--refused nil "The words that met read-only text, newest first.")

(defun pend-text-sink ()
  "Return the function that takes text when it cannot go into the buffer."
  (cond (isearch-mode #'isearch-yank-string)
        ((derived-mode-p 'term-mode) #'term-send-raw-string)
        ((derived-mode-p 'vterm-mode) #'vterm-send-string)))

(defun pend-text--refuse (event)
  "Keep EVENT for `pend-put', and say so."
  (setq pend-text--refused
        (cons event
              (seq-remove (lambda (old)
                            (and (equal (plist-get old :session) (plist-get event :session))
                                 (memql (plist-get old :id) (plist-get event :replaces))))
                          (seq-take pend-text--refused pend-text--most-refused))))
  (message "pend: this text is read-only; M-x pend-put inserts the words elsewhere"))

(defun pend-text--at-point (event)
  "Insert the text of EVENT as new."
  (let ((text (plist-get event :text)) (sink (pend-text-sink)))
    (cond ((and sink (not (member text '("" "\n"))))
           ;; Only printable characters, so that ink can fill in a command but never run it.
           (funcall sink (concat (and (plist-get event :space_before) " ")
                                 (replace-regexp-in-string "[[:cntrl:]]" " " text))))
          (sink)
          (buffer-read-only (pend-text--refuse event))
          ((not (equal text "")) (pend-words-insert event)))))

(defun pend-text--word (event)
  "Insert, revise or remove words as EVENT says."
  (let* ((find (apply-partially #'pend-words-find (plist-get event :session)))
         (ids (plist-get event :replaces))
         (old (delq nil (mapcar find ids)))
         (next (and (plist-get event :before) (funcall find (plist-get event :before)))))
    (condition-case nil
        (cond ((and old (equal (plist-get event :text) "")) (pend-words-replace old nil))
              ((and old (= (length old) (length ids))) (pend-words-replace old event))
              (next (pend-words-insert-before next event))
              (t (pend-text--at-point event)))
      (buffer-read-only (pend-text--refuse event)))))

(defun pend-text--run (action)
  "Run the function ACTION as a command of its own."
  (undo-boundary)
  (let ((last-command (if (eq action 'undo-only) 'pend last-command))
        (this-command action))
    (if (commandp action) (call-interactively action) (funcall action)))
  (undo-boundary))

(defun pend-text--gesture (event)
  "Carry out the gesture EVENT."
  (let* ((name (plist-get event :name))
         (text (if (plist-get event :replaces) "" (cdr (assoc name pend-text--keys))))
         (action (cdr (assoc name pend-actions))))
    (condition-case problem
        (cond (text (pend-text--word (append (list :text text) event)))
              ((not (equal name "backspace")) (when action (pend-text--run action)))
              (isearch-mode (isearch-del-char))
              ((pend-text-sink) (funcall (pend-text-sink) "\d"))
              (t (pend-words-backspace)))
      ((user-error buffer-read-only) (message "pend: %s" (error-message-string problem))))))

(defun pend-text-apply (event)
  "Act on EVENT, a word or a gesture."
  (if (equal (plist-get event :type) "word")
      (pend-text--word event)
    (pend-text--gesture event)))

(defun pend-put ()
  "Insert the words that were written while point was in read-only text."
  (interactive "*")
  (mapc #'pend-text--at-point
        (or (reverse pend-text--refused) (user-error "No words are waiting")))
  (setq pend-text--refused nil))

(provide 'pend-text)
;;; pend-text.el ends here
