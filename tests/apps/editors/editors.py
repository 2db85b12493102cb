"""Neovim and Emacs as a user has them: in a terminal, with the plugin from this repository."""

import json
import socket
import subprocess
import tempfile
from pathlib import Path

import msgpack

from tests.apps.programs import ROOT, becomes, require
from tests.support.daemon import wait_for


class Editor:
    def __init__(self, daemon):
        require("tmux", self.program)
        self.daemon = daemon
        self.folder = Path(tempfile.mkdtemp(dir=daemon.root))
        self.files = 0

    def __enter__(self):
        env = self.daemon.env | {"HOME": str(self.folder), "SHELL": "/bin/sh"}
        settings = self.folder / "tmux.conf"
        settings.write_text("set -g status off\nset -g escape-time 0\n")
        self._tmux("-u", "-f", settings, "new", "-d", "-x100", "-y16", *self.command(), env=env)
        try:
            self.connect()
        except BaseException:
            self._tmux("kill-server")
            raise
        return self

    def __exit__(self, *_):
        self._tmux("kill-server", check=False)

    def keys(self, *names):
        self._tmux("send-keys", *names)

    def type(self, text):
        self.keys("-l", "--", text)

    def focus(self, gained=True):
        self.keys("-H", "1b", "5b", "49" if gained else "4f")

    def turn_wheel(self):
        self.keys("-H", *b"\x1b[<65;1;1M".hex(" ").split())

    def screen(self, *options):
        return self._tmux("capture-pane", "-p", *options).stdout

    def shows(self, text):
        becomes(lambda: text if text in (screen := self.screen()) else screen, text)

    def holds(self, text):
        becomes(self.text, text)

    def open(self, text="", name=None):
        """Visits a new file, ready to type at its end."""
        self.files += 1
        path = self.folder / (name or f"{self.files}.txt")
        path.write_text(text)
        self.visit(path)
        return path

    def _tmux(self, *arguments, check=True, **options):
        command = ["tmux", "-S", self.folder / "tmux", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=check, **options)


class Neovim(Editor):
    program = "nvim"
    alternatives_key = "M-p"

    def command(self):
        settings = self.folder / "init.lua"
        settings.write_text(
            f"vim.opt.runtimepath:prepend({json.dumps(str(ROOT))})\n"
            "vim.o.mouse = 'a'\n"
            "vim.o.showmode = false\n"  # which would wait three seconds after each message
            "vim.o.statusline = [[%{v:lua.require'pend'.statusline()}]]\n"
            "require('pend').setup({ actions = { shout = function() vim.g.shouted = 1 end } })\n"
        )
        return ["nvim", "--clean", "-n", "-u", settings, "--listen", self.folder / "socket"]

    def connect(self):
        self._socket = socket.socket(socket.AF_UNIX)
        wait_for(lambda: self._socket.connect_ex(str(self.folder / "socket")) == 0)
        self._socket.settimeout(60)
        self._answers = msgpack.Unpacker(self._socket.makefile("rb", buffering=0))
        self.pid = self.lua("return vim.fn.getpid()")
        self.client = f"nvim-{self.pid}"

    def lua(self, code, *arguments):
        self._socket.sendall(msgpack.packb([0, 1, "nvim_exec_lua", [code, arguments]]))
        _, _, error, result = next(self._answers)
        assert error is None, error
        return result

    def ex(self, command):
        self.lua("vim.cmd(...)", command)

    def mode(self, mode):
        becomes(lambda: self.lua("return vim.fn.mode()"), mode)

    def normal(self):
        self.keys("C-\\", "C-n")
        self.mode("n")

    def visit(self, path):
        self.normal()
        self.ex(f"silent edit {path}")
        self.type("GA")
        self.mode("i")

    def text(self):
        return "\n".join(self.lua("return vim.api.nvim_buf_get_lines(0, 0, -1, true)"))

    def undo(self):
        self.keys("C-o", "u")

    def read_only(self, flag):
        self.ex("set readonly" if flag else "set noreadonly")

    def messages(self):
        return self.lua("return vim.fn.execute('messages')")

    def put(self):
        self.ex("Pend put")

    def correct_to(self, number):
        self.keys(str(number), "Enter")

    def correct_by_typing(self, text, readings):
        self.correct_to(readings + 1)
        self.shows("The right word:")
        self.type(text + "\r")

    def ask_password(self):
        self.keys("C-o")
        self.type(":let g:secret = inputsecret('Password: ')\r")

    def variable(self, name):
        return self.lua("return vim.g[...]", name)


class Emacs(Editor):
    program = "emacs"
    alternatives_key = "C-x M-p"

    def command(self):
        settings = self.folder / "init.el"
        settings.write_text(
            "(setq native-comp-deferred-compilation nil native-comp-jit-compilation nil\n"
            "      make-backup-files nil auto-save-default nil secret nil shouted nil\n"
            f'      auto-mode-alist nil server-name "{self.folder}/socket")\n'
            # Emacs has begun to compile its terminal library before it reads this.
            "(setq comp-files-queue nil) (mapc 'delete-process (process-list))\n"
            "(push '(\"\\\\.c\\\\'\" . c-mode) auto-mode-alist)\n"
            "(menu-bar-mode -1) (xterm-mouse-mode) (require 'pend) (pend-mode) (server-start)\n"
            '(push (cons "shout" (lambda () (setq shouted 1))) pend-actions)\n'
        )
        return ["emacs", "-Q", "-nw", "-L", ROOT / "editors" / "emacs", "-l", settings]

    def connect(self):
        wait_for((self.folder / "socket").exists)
        self.pid = self.lisp("(emacs-pid)")
        self.client = f"emacs-{self.pid}"

    def lisp(self, code):
        answer = self.folder / "answer"
        form = (
            f"(let ((value (with-current-buffer (window-buffer) {code}))"
            "       (coding-system-for-write 'utf-8))"
            f'  (write-region (json-encode value) nil "{answer}" nil 0))'
        )
        command = ["emacsclient", "-s", self.folder / "socket", "--eval", form]
        subprocess.run(command, capture_output=True, check=True, timeout=60)
        return json.loads(answer.read_text())

    def visit(self, path):
        self.lisp(f'(progn (find-file "{path}") nil)')
        self.keys("M->")
        becomes(lambda: self.lisp("(and (eobp) (mark) t)"), True)

    def text(self):
        return self.lisp("(buffer-substring-no-properties 1 (point-max))")

    def undo(self):
        self.keys("C-_")

    def read_only(self, flag):
        self.lisp(f"(setq buffer-read-only {'t' if flag else 'nil'})")

    def messages(self):
        return self.lisp("(with-current-buffer (messages-buffer) (buffer-string))")

    def put(self):
        self.type("\x1bxpend-put\r")

    def correct_to(self, number):
        self.keys(str(number))

    def correct_by_typing(self, text, readings):
        self.type(text + "\r")

    def ask_password(self):
        self.type('\x1b:(setq secret (read-passwd "Password: "))\r')

    def variable(self, name):
        return self.lisp(name)
