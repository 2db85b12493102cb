;;; pend.el --- Handwriting input from a pen tablet  -*- lexical-binding: t -*-

;; Version: 0.2.0
;; Package-Requires: ((emacs "28.1"))
;; Keywords: convenience, hardware
;; SPDX-License-Identifier: MIT

;;; Commentary:

;; With `pend-mode' on, what you write on a pen tablet appears at point.  It
;; needs the pend daemon.  See the Info node `(pend)', or M-x describe-function
;; pend-mode.

;;; Code:

(require 'pend-bridge)
(require 'pend-text)
(require 'pend-words)

(defcustom pend-private-files
  (rx (or (seq bos "/dev/shm/")
          (seq "/pass." (+ (not "/")) "/" (+ (not "/")) ".txt" eos)
          (seq (or ".gpg" ".age" ".vault" "/.env" "/.netrc" "/.authinfo") eos)))
  "Nothing is sent to the daemon from a file whose name matches this regexp."
  :type 'regexp :group 'pend)

(defcustom pend-code-modes '(prog-mode conf-mode comint-mode eshell-mode term-mode vterm-mode)
  "In modes derived from these, ink is read as code, outside comments and strings."
  :type '(repeat symbol) :group 'pend)

(defvar-local pend-private nil
  "Non-nil means that nothing from this buffer is sent to the daemon.")
;;;###autoload(put 'pend-private 'safe-local-variable #'booleanp)

(defface pend-ghost '((t :inherit shadow :slant italic))
  "Face for the word under the pen."
  :group 'pend)

(defconst pend--context-characters 200)
(defconst pend--context-delay 0.08)
(defconst pend--pen-rest 1.2)

(defvar pend-mode)
(defvar pend--client (format "emacs-%d" (emacs-pid)))
(defvar pend--status nil "What the daemon last said of itself; nil while there is none.")
(defvar pend--wanted nil "Non-nil if Emacs has claimed the pen, and not released it.")
(defvar pend--claimed nil "Non-nil if no other client has claimed the pen since Emacs did.")
(defvar pend--known nil "The context that the daemon has, with its buffer.")
(defvar pend--known-mode nil "The mode that was sent with that context.")
(defvar pend--pen-time 0 "When the pen was last heard from.")
(defvar pend--writing nil "Non-nil while a word for Emacs is under the pen.")
(defvar pend--ghost nil "The overlay that shows the word under the pen.")
(defvar pend--timer nil)

(defmacro pend--at-cursor (&rest body)
  "Run BODY in the buffer of the selected window."
  (declare (indent 0) (debug t))
  `(with-current-buffer (window-buffer) ,@body))

;;;; Context

(defun pend--private-p ()
  "Return non-nil if nothing may be sent from the current buffer."
  (or pend-private
      (pend-words-password-p)
      (and buffer-file-name (string-match-p pend-private-files buffer-file-name))))

(defun pend--context ()
  "Return the selected buffer, and the text before point if it may be sent."
  (pend--at-cursor
    (cons (current-buffer)
          (if (or (pend--private-p) (pend-text-sink))
              ""
            (buffer-substring-no-properties
             (min (point) (max (minibuffer-prompt-end) (- (point) pend--context-characters)))
             (point))))))

(defun pend--reading-mode ()
  "Return \"code\" if point is in code, and nil for the user's own mode."
  (pend--at-cursor
    (and (seq-some #'derived-mode-p pend-code-modes)
         (not (and (derived-mode-p 'prog-mode 'conf-mode) (nth 8 (syntax-ppss))))
         "code")))

(defun pend--send-context ()
  "Tell the daemon the text before point and its mode, if that is news."
  (let* ((context (pend--context))
         (mode (pend--reading-mode))
         (same (equal context pend--known)))
    (cond ((not (and pend--claimed pend--status)))
          ((and same (equal mode pend--known-mode)))
          ;; A word of pend's has opened a comment, but a context would cut the next one in two.
          ((and same (< (float-time) (+ pend--pen-time pend--pen-rest))) (pend--moved))
          (t (setq pend--known context pend--known-mode mode)
             (apply #'pend-bridge-send :op "context" :client pend--client :text (cdr context)
                    (and mode (list :mode mode)))))))

(defun pend--moved ()
  "Note that the user may have typed or moved."
  (when pend--timer
    (cancel-timer pend--timer))
  (setq pend--timer (run-at-time pend--context-delay nil
                                 (lambda () (pend-words-tidy) (pend--send-context)))))

;;;; Focus

(defun pend--claim ()
  "Have the words sent to this Emacs."
  (setq pend--wanted t pend--claimed t pend--known nil)
  (pend-bridge-send :op "claim" :client pend--client)
  (pend--send-context))

(defun pend--release (&rest _)
  "Let the words go elsewhere."
  (setq pend--wanted nil pend--claimed nil)
  (pend--hide-ghost)
  (pend-bridge-send :op "release" :client pend--client))

(defun pend--key-pressed ()
  "Claim the pen.  A key proves the focus, also where the terminal reports none."
  ;; The wheel also turns over a window that lacks the focus.
  (unless (or pend--claimed (consp last-command-event))
    (pend--claim)))

(defun pend--focus-states ()
  "Return the `frame-focus-state' of each frame."
  ;; The first frame of a daemon is on no screen.
  (mapcar #'frame-focus-state (if (daemonp) (remq terminal-frame (frame-list)) (frame-list))))

(defun pend--focus-changed (&rest _)
  "Claim the pen if a frame may have the focus, and else release it."
  (let ((states (pend--focus-states)))
    (cond ((not pend-mode))
          ((or (memq t states) (and states (not (memq nil states)))) (pend--claim))
          (t (pend--release)))))

;;;; Events

(defun pend--hide-ghost ()
  "Stop showing the word under the pen."
  (setq pend--writing nil)
  (when pend--ghost
    (delete-overlay pend--ghost)))

(defun pend--show-ghost (event)
  "Show the preview EVENT at point."
  (setq pend--writing t)
  (pend--at-cursor
    (unless (or buffer-read-only (pend-words-password-p) (pend-text-sink))
      (setq pend--ghost (make-overlay (point) (point)))
      (overlay-put pend--ghost 'window (selected-window))
      (overlay-put pend--ghost 'after-string
                   (propertize (concat (pend-words-space (point) event) (plist-get event :text))
                               'face 'pend-ghost 'cursor t)))))

(defun pend--ours-p (event)
  "Return non-nil if EVENT names this Emacs as its target."
  (equal (plist-get event :target) pend--client))

(defun pend--on-status (status)
  "Follow the daemon's STATUS."
  (let ((previous pend--status))
    (setq pend--status (unless (equal (plist-get status :state) "offline") status))
    (cond ((not pend--status) (pend--hide-ghost))
          ((not (equal (plist-get status :session) (plist-get previous :session)))
           (when pend--claimed
             (pend--claim)))
          ((not (pend--ours-p status))
           (when (pend--ours-p previous)
             (setq pend--claimed nil))
           ;; The client that took the claim has left.
           (when (and pend--wanted (not pend--claimed) (not (plist-get status :target))
                      (memq t (pend--focus-states)))
             (pend--claim)))
          ;; The claim of this Emacs crossed the news of another's.
          ((and pend--wanted (not pend--claimed)) (pend--claim)))))

(defun pend--receive (event)
  "Act on EVENT, a message from the bridge."
  (pcase (plist-get event :type)
    ((or "word" "gesture")
     (pend--hide-ghost)
     (when (pend--ours-p event)
       (pend--at-cursor (pend-text-apply event))
       (setq pend--known (pend--context)
             pend--pen-time (if (equal (plist-get event :type) "word") (float-time) 0))
       (pend--moved)))
    ("preview"
     (setq pend--pen-time (float-time))
     (pend--hide-ghost)
     (when (and (pend--ours-p event) (not (equal (plist-get event :text) "")))
       (pend--show-ghost event)))
    ("status" (pend--on-status event))
    ("reply"
     (cond ((plist-get event :doubt) (message "pend: not learnt: %s" (plist-get event :doubt)))
           ((or (plist-get event :ok)
                (member (plist-get event :op) '("claim" "release" "context"))))
           (t (message "pend: %s" (plist-get (plist-get event :error) :message))))))
  (force-mode-line-update t))

;;;; Commands

(defun pend-status ()
  "Return \"connected\", \"writing\", \"paused\" or \"offline\"."
  (let ((state (plist-get pend--status :state)))
    (cond ((member state '(nil "starting" "stopping")) "offline")
          (pend--writing "writing")
          ((plist-get pend--status :writing) "connected")
          (t "paused"))))

(defun pend-toggle ()
  "Pause the pen, or let it write again."
  (interactive)
  (pend-bridge-send :op "toggle"))

(defun pend--read-reading (word)
  "Ask the user for the right reading of WORD."
  (let* ((readings (seq-take (delete "" (delete-dups
                                         (append (mapcar (lambda (reading) (plist-get reading :text))
                                                         (pend-words-get word :alternatives))
                                                 (list (pend-words-get word :literal)))))
                             9))
         (menu (seq-map-indexed
                (lambda (text index)
                  (concat (propertize (number-to-string (1+ index)) 'face 'help-key-binding)
                          " " text "  "))
                readings))
         (key (read-key (concat (string-join menu) "or type the right word"))))
    (cond ((and (characterp key) (nth (max 0 (- key ?1)) readings) (>= key ?1))
           (nth (- key ?1) readings))
          ((eq key ?\r) (read-string "The right word: " nil t))
          ((and (characterp key) (> key ?\s) (/= key ?\d))
           (read-string "The right word: " (string key) t))
          (t (keyboard-quit)))))

(defun pend-alternatives ()
  "Show other readings of the word at point, or else of the last word.
Pick one by its number, or type the right word.  The daemon learns from it."
  (interactive "*")
  (when (pend-words-password-p)
    (user-error "A password has no alternatives"))
  (let* ((word (or (pend-words-nearest)
                   (user-error "No handwritten word here is still as it was written")))
         (event (overlay-get word 'pend-event))
         (text (string-trim (pend--read-reading word))))
    (unless (and (pend-words-intact word) (eq event (overlay-get word 'pend-event)))
      (user-error "The word has changed"))
    (unless (equal text "")
      (pend-words-replace (list word) (append (list :text text :confidence 1) event))
      (unless (pend--private-p)
        (pend-bridge-send :op "correct" :session (plist-get event :session)
                          :id (plist-get event :id) :text text)))))

(defvar pend-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "C-x M-p") #'pend-alternatives)
    map)
  "Keymap of `pend-mode'.")

(defconst pend--hooks
  '((pre-command-hook . pend--key-pressed)
    (post-command-hook . pend--moved)
    (suspend-hook . pend--release)
    (suspend-tty-functions . pend--release)
    (suspend-resume-hook . pend--claim)
    (server-after-make-frame-hook . pend--claim)
    (after-delete-frame-functions . pend--focus-changed)))

;;;###autoload
(define-minor-mode pend-mode
  "Insert what is written on a pen tablet at point.

The word under the pen shows in the face `pend-ghost', and each finished word
is one undo step.  Doubtful words get the face `pend-doubtful'; correct one
with \\<pend-mode-map>\\[pend-alternatives].  Gestures and taught symbols run the functions in
`pend-actions'.  The mode line says whether the daemon is connected, writing,
paused or offline, and \\[pend-toggle] pauses it.

The text before point is sent to the daemon, except from password prompts,
`pend-private-files' and buffers that set `pend-private'."
  :global t :group 'pend :keymap pend-mode-map
  :lighter (:eval (concat " pend:" (pend-status)))
  (let ((program (car pend-command)))
    (when (and pend-mode (not (executable-find program)))
      (setq pend-mode nil)
      (message "pend: cannot find %s; install pend, or set `pend-command'" program)))
  (dolist (hook pend--hooks)
    (funcall (if pend-mode #'add-hook #'remove-hook) (car hook) (cdr hook)))
  (remove-function after-focus-change-function #'pend--focus-changed)
  (pend--release)
  (pend-bridge-stop)
  (setq pend--status nil)
  (if (not pend-mode)
      (pend-words-forget-all)
    (add-function :after after-focus-change-function #'pend--focus-changed)
    (pend-bridge-start #'pend--receive)
    (pend--focus-changed)))

(provide 'pend)
;;; pend.el ends here
