-- Decides what each event of the `text` topic does.
local edit = require("pend.edit")
local options = require("pend.options")
local prompt = require("pend.prompt")
local words = require("pend.words")

local M = {}

local KEYS = { newline = "\n", space = " ", tab = "\t" }
local MOST_REFUSED = 500
local refused = {}
local warned_in -- the buffer that refused the last word

local function find(event, id)
  local word = words.find(event.session, id)
  return word and edit.writable(word.buffer) and word or nil
end

local function named(event)
  local found = {}
  for _, id in ipairs(event.replaces) do
    found[#found + 1] = find(event, id)
  end
  return found
end

local function refuse(word)
  if warned_in ~= vim.api.nvim_get_current_buf() then
    warned_in = vim.api.nvim_get_current_buf()
    local message = "pend: this buffer is read-only; :Pend put inserts the words elsewhere"
    vim.notify(message, vim.log.levels.WARN)
  end
  refused = vim.tbl_filter(function(old)
    return old.session ~= word.session or not vim.tbl_contains(word.replaces, old.id)
  end, vim.list_slice(refused, math.max(1, #refused - MOST_REFUSED)))
  table.insert(refused, word)
end

local function at_cursor(word)
  if prompt.active() then
    prompt.write(word)
  elseif not edit.writable(0) then
    refuse(word)
  elseif word.text ~= "" then
    warned_in = nil
    edit.insert(word)
  end
end

local function on_word(word)
  local old = named(word)
  local next = word.before and find(word, word.before)
  if #old > 0 and word.text == "" then
    edit.remove(old)
  elseif #old > 0 and #old == #word.replaces then
    edit.replace(old, word)
  elseif next then
    edit.insert_before(next, word)
  else
    at_cursor(word)
  end
end

local function on_gesture(gesture)
  local action = options.actions[gesture.name]
  if #gesture.replaces > 0 or KEYS[gesture.name] then
    gesture.text = #gesture.replaces == 0 and KEYS[gesture.name] or ""
    if gesture.name ~= "newline" or not prompt.active() then
      on_word(gesture)
    end
  elseif gesture.name == "backspace" then
    if prompt.active() then
      prompt.backspace()
    elseif edit.writable(0) then
      edit.backspace()
    end
  elseif action and not prompt.active() then
    action()
  end
end

function M.apply(event)
  if event.type == "word" then
    on_word(event)
  else
    on_gesture(event)
  end
end

--- Inserts the words that a read-only buffer refused. Returns whether there were any.
function M.put()
  local waiting = refused
  refused = {}
  for _, word in ipairs(waiting) do
    at_cursor(word)
  end
  return #waiting > 0
end

return M
