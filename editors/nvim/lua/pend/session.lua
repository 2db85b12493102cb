-- This editor's dealings with the daemon: the claim, the context, and the events in their order.
local bridge = require("pend.bridge")
local cursor = require("pend.cursor")
local ghost = require("pend.ghost")
local keys = require("pend.keys")
local prompt = require("pend.prompt")
local syntax = require("pend.syntax")
local text = require("pend.text")
local words = require("pend.words")

local api = vim.api
local M = {}

local CONTEXT_DELAY_MS, BUSY_DELAY_MS, PEN_REST_MS = 80, 20, 1200

M.client = ("nvim-%d"):format(vim.fn.getpid())
--- What the daemon last said of itself; nil while there is none.
M.status = nil
M.writing = false

local focused -- what the terminal last reported; nil if it reports nothing
local wanted = false -- this editor has claimed, and not released
local claimed = false -- and no other client has claimed since
local known -- the context that the daemon has, with its buffer
local known_mode
local pen_at = 0
local timer = vim.loop.new_timer()
local queue, waiting = {}, false

local function context()
  if prompt.active() then
    return { prompt = true, text = "" }
  end
  return { buffer = api.nvim_get_current_buf(), text = cursor.context() }
end

local function send_context()
  local now = context()
  local mode = syntax.mode()
  local same = vim.deep_equal(now, known)
  if not (claimed and M.status) or (same and mode == known_mode) then
    return
  elseif same and vim.loop.now() < pen_at + PEN_REST_MS then
    -- pend's own word has opened a comment, but a context would cut the next one in two.
    return M.moved()
  end
  known, known_mode = now, mode
  bridge.send({ op = "context", client = M.client, text = now.text, mode = mode })
end

--- The user may have typed or moved.
function M.moved()
  timer:start(CONTEXT_DELAY_MS, 0, vim.schedule_wrap(function()
    words.tidy()
    send_context()
  end))
end

function M.claim()
  wanted, claimed, known = true, true, nil
  bridge.send({ op = "claim", client = M.client })
  send_context()
end

--- A key proves the focus, also in a terminal that does not report it.
function M.key_pressed(key, typed)
  if keys.is_from_user(key, typed, focused) and not claimed and not waiting then
    claimed = true
    vim.schedule(M.claim)
  end
end

function M.release()
  wanted, claimed, focused = false, false, nil
  ghost.hide()
  bridge.send({ op = "release", client = M.client })
end

function M.focus_gained()
  M.claim()
  focused = true
end

function M.focus_lost()
  M.release()
  focused = false
end

local function drain()
  waiting = false
  while queue[1] and not waiting do
    local ok, problem = pcall(text.apply, queue[1])
    -- While another plugin holds the text locked, the event stays first in line.
    local locked = not ok and tostring(problem):match("E5[26][35]") ~= nil
    if not locked then
      table.remove(queue, 1)
      known = context()
    end
    if not ok and not locked then
      vim.notify("pend: " .. tostring(problem), vim.log.levels.ERROR)
    end
    -- Keys that were fed to the command line must be read before the next event looks at it.
    waiting = locked or prompt.active()
  end
  if waiting then
    vim.defer_fn(drain, BUSY_DELAY_MS)
  end
end

local handlers = {}

function handlers.word(event)
  M.writing, pen_at = false, event.type == "word" and vim.loop.now() or 0
  ghost.hide()
  if event.target == M.client then
    table.insert(queue, event)
    if not waiting then
      drain()
    end
  end
end
handlers.gesture = handlers.word

function handlers.preview(event)
  M.writing, pen_at = event.target == M.client and event.text ~= "", vim.loop.now()
  if M.writing then
    ghost.show(event)
  else
    ghost.hide()
  end
end

function handlers.status(event)
  local previous = M.status
  M.status = event.state ~= "offline" and event or nil
  if not M.status then
    M.writing = false
    ghost.hide()
  elseif not previous or previous.session ~= event.session then
    if claimed then
      M.claim()
    end
  elseif event.target ~= M.client then
    claimed = claimed and previous.target ~= M.client
    if focused and not claimed and event.target == vim.NIL then -- the other client has left
      M.claim()
    end
  elseif wanted and not claimed then -- this editor's claim crossed the news of another's
    M.claim()
  end
end

function handlers.reply(event)
  if type(event.doubt) == "string" then
    vim.notify("pend: not learnt: " .. event.doubt)
  elseif not event.ok and not vim.tbl_contains({ "context", "claim", "release" }, event.op) then
    vim.notify("pend: " .. event.error.message, vim.log.levels.WARN)
  end
end

--- "connected", "writing", "paused", "offline", or "" when the plugin is stopped.
function M.state()
  if not bridge.running() then
    return ""
  elseif not M.status or M.status.state == "starting" or M.status.state == "stopping" then
    return "offline"
  elseif M.status.state == "paused" or (M.status.writing == false and not M.writing) then
    return "paused"
  end
  return M.writing and "writing" or "connected"
end

function M.receive(message)
  local state = M.state()
  if handlers[message.type] then
    handlers[message.type](message)
  end
  if M.state() ~= state then
    vim.cmd("redrawstatus! | doautocmd <nomodeline> User PendStatus")
  end
end

return M
