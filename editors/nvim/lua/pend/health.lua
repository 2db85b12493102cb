-- :checkhealth pend
local bridge = require("pend.bridge")
local options = require("pend.options")
local session = require("pend.session")

local M = {}

local WAIT_MS = 3000

local function report(kind, ...)
  local health = vim.health or require("health")
  return (health[kind] or health["report_" .. kind])(...)
end

local function check_daemon()
  if not bridge.running() then
    return report("warn", "the plugin is stopped", { "Run :Pend start." })
  end
  if not vim.wait(WAIT_MS, function() return session.status ~= nil end) then
    local advice = { "Run `pend service install` once, or `pend serve` in a terminal." }
    return report("error", bridge.complaint or "no daemon is running", advice)
  end
  report("ok", "the daemon is " .. session.status.state)
  if #session.status.sources == 0 then
    report("warn", "the daemon has no tablet", { "Plug one in and run `pend doctor`." })
  end
end

local function check_focus()
  if vim.env.TMUX and vim.fn.system({ "tmux", "show", "-gv", "focus-events" }) ~= "on\n" then
    report("warn", "tmux hides changes of focus, so Neovim keeps the pen when you leave it", {
      "Add `set -g focus-events on` to tmux.conf.",
    })
  end
end

function M.check()
  report("start", "pend")
  if vim.fn.executable(options.command[1]) == 0 then
    return report("error", ("cannot find %q"):format(options.command[1]), {
      "Install pend, or set `command`; see :help pend-options.",
    })
  end
  report("ok", "found " .. vim.fn.exepath(options.command[1]))
  check_daemon()
  check_focus()
end

return M
