-- Handwriting input from the pend daemon. The functions here are the plugin's interface.
local bridge = require("pend.bridge")
local options = require("pend.options")
local session = require("pend.session")

local api = vim.api
local M = {}

local PLUG = "<Plug>(pend-alternatives)"
local namespace = api.nvim_create_namespace("pend")

local function define_highlights()
  vim.cmd("highlight default link PendGhost Comment")
  vim.cmd("highlight default PendDoubt cterm=underline gui=undercurl guisp=Gray")
end

local function watch()
  local group = api.nvim_create_augroup("pend", {})
  local function on(events, callback, pattern)
    api.nvim_create_autocmd(events, { group = group, pattern = pattern, callback = callback })
  end
  on("FocusGained", session.focus_gained)
  on("FocusLost", session.focus_lost)
  on({ "VimResume", "UIEnter" }, session.claim)
  on({ "VimSuspend", "UILeave" }, session.release)
  on({ "CursorMoved", "CursorMovedI", "TextChanged", "TextChangedI", "BufEnter" }, session.moved)
  on({ "InsertEnter", "CmdlineEnter", "CmdlineLeave" }, session.moved)
  on("VimLeavePre", bridge.stop)
  on("ColorScheme", define_highlights)
  on("User", function() end, "PendStatus") -- or :doautocmd says that nothing matches
  vim.on_key(session.key_pressed, namespace)
end

local function map_key()
  for _, mode in ipairs(options.key and { "n", "i" } or {}) do
    if vim.fn.hasmapto(PLUG, mode) == 0 and vim.fn.maparg(options.key, mode) == "" then
      vim.keymap.set(mode, options.key, PLUG, { remap = true })
    end
  end
end

function M.setup(settings)
  for name, value in pairs(settings or {}) do
    assert(options[name] ~= nil, ("pend: there is no option %q; see :help pend-options"):format(name))
    options[name] = name == "actions" and vim.tbl_extend("force", options.actions, value) or value
  end
end

function M.start()
  if not bridge.running() and not bridge.start(session.receive) then
    local message = "pend: cannot run %q; install pend, or see :help pend-options"
    return vim.notify(message:format(options.command[1]), vim.log.levels.WARN)
  end
  define_highlights()
  watch()
  map_key()
  session.claim()
end

function M.stop()
  api.nvim_create_augroup("pend", {})
  vim.on_key(nil, namespace)
  session.release()
  bridge.stop()
  session.receive({ type = "status", state = "offline" })
end

function M.status()
  return session.state()
end

function M.statusline()
  local state = session.state()
  return state == "" and "" or "pend:" .. state
end

function M.alternatives()
  require("pend.alternatives").choose()
end

return M
