;;; pend-bridge.el --- Talk to the pend daemon  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Runs `pend bridge' and speaks JSON lines with it.  Messages are plists.

;;; Code:

(require 'json)

(defgroup pend nil
  "Handwriting input from the pend daemon."
  :group 'editing
  :link '(info-link "(pend)"))

(defcustom pend-command '("pend" "bridge")
  "The program that connects Emacs to the daemon, and its arguments."
  :type '(repeat string))

(defconst pend-bridge--first-retry 0.2)
(defconst pend-bridge--last-retry 30)

(defvar pend-bridge--process nil)
(defvar pend-bridge--timer nil)
(defvar pend-bridge--retry pend-bridge--first-retry
  "Seconds to wait before a bridge that died is started again.")

(defun pend-bridge--parse (line)
  "Return the message in LINE, or nil if it holds none."
  (let ((json-object-type 'plist) (json-array-type 'list) (json-false nil))
    (and (string-prefix-p "{" line)
         (ignore-error json-error (json-read-from-string line)))))

(defun pend-bridge--filter (receive)
  "Return a process filter that hands each message to RECEIVE, in order."
  (let ((rest "") lines busy)
    (lambda (_process output)
      (let ((parts (split-string (concat rest output) "\n")))
        (setq rest (car (last parts))
              lines (nconc lines (butlast parts))))
      ;; A hook that waits for input or for a process would run this filter again.
      (unless busy
        (setq busy t)
        (unwind-protect
            (while lines
              (let ((message (pend-bridge--parse (pop lines))))
                (when message
                  (setq pend-bridge--retry pend-bridge--first-retry)
                  (with-demoted-errors "pend: %S" (funcall receive message)))))
          (setq busy nil))))))

(defun pend-bridge-start (receive)
  "Start the bridge, and again whenever it dies.  Call RECEIVE with each message."
  (pend-bridge-stop)
  (let ((default-directory "/"))        ; the buffer's own may be remote, or gone
    (setq pend-bridge--process
          (make-process
           :name "pend" :command pend-command :noquery t
           :connection-type 'pipe :coding 'utf-8-unix
           :filter (pend-bridge--filter receive)
           :sentinel
           (lambda (process _event)
             (when (and (eq process pend-bridge--process) (not (process-live-p process)))
               (funcall receive '(:type "status" :state "offline"))
               (setq pend-bridge--timer
                     (run-at-time pend-bridge--retry nil #'pend-bridge-start receive)
                     pend-bridge--retry
                     (min (* 2 pend-bridge--retry) pend-bridge--last-retry))))))))

(defun pend-bridge-stop ()
  "Stop the bridge, which ends its claim."
  (let ((process pend-bridge--process))
    (setq pend-bridge--process nil)
    (when pend-bridge--timer
      (cancel-timer pend-bridge--timer))
    (when process
      (delete-process process))))

(defun pend-bridge-send (&rest request)
  "Send the plist REQUEST to the daemon."
  (when (process-live-p pend-bridge--process)
    (let ((json-encoding-pretty-print nil))
      (process-send-string pend-bridge--process (concat (json-encode request) "\n")))))

(provide 'pend-bridge)
;;; pend-bridge.el ends here
