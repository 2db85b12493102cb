-- The settings, with their defaults. setup() writes into this table; see :help pend-options.
return {
  command = { "pend", "bridge" },
  autostart = true,
  key = "<M-p>",
  doubt = 0.6,
  private = { "/dev/shm/*", "*/pass.*/*.txt", "*.gpg", "*.age", "*.vault", "*/.env", "*/.netrc" },
  prose = {
    "asciidoc", "gitcommit", "help", "mail", "markdown", "norg", "org", "plaintex", "rst", "tex",
    "text", "typst", "vimwiki",
  },
  actions = {
    undo = function() vim.cmd("silent undo") end,
    redo = function() vim.cmd("silent redo") end,
    save = function() vim.cmd("update") end,
    alternatives = function() require("pend").alternatives() end,
  },
}
