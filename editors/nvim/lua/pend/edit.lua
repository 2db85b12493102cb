-- Puts words into buffers and takes them out again. Each public function is one undo step.
local cursor = require("pend.cursor")
local words = require("pend.words")

local api = vim.api
local M = {}

function M.writable(buffer)
  return vim.bo[buffer].modifiable and not vim.bo[buffer].readonly
end

local function close_undo_step(buffer)
  api.nvim_buf_call(buffer, function()
    vim.cmd("let &g:undolevels = &g:undolevels")
  end)
end

local function step(buffer, edit)
  close_undo_step(buffer)
  edit()
  close_undo_step(buffer)
  if vim.fn.has("nvim-0.10") == 0 and api.nvim_get_mode().mode == "i" then
    -- Older versions would add what the user types next to pend's step.
    api.nvim_feedkeys(api.nvim_replace_termcodes("<C-G>u", true, false, true), "in", false)
  end
end

--- Replaces the text from start to stop, and returns where the new text ends.
local function splice(buffer, start, stop, text)
  local lines = vim.split(text, "\n", { plain = true })
  api.nvim_buf_set_text(buffer, start[1], start[2], stop[1], stop[2], lines)
  return { start[1] + #lines - 1, (#lines == 1 and start[2] or 0) + #lines[#lines] }
end

local function write(word, start, stop)
  word.lead = cursor.space(cursor.before(word.buffer, start), word)
  stop = splice(word.buffer, start, stop, word.lead .. word.text)
  words.remember(word, start, stop)
  return stop
end

--- Runs an edit that ends at `stop`, then gives the word that follows the space it now needs.
local function respacing(buffer, stop, edit)
  local next = words.starting_at(buffer, stop)
  local start = edit()
  if next and next.lead ~= cursor.space(cursor.before(buffer, start), next) then
    local lines = vim.split(next.lead .. next.text, "\n", { plain = true })
    write(next, start, { start[1] + #lines - 1, (#lines == 1 and start[2] or 0) + #lines[#lines] })
  end
end

local function take_out(word)
  local start, stop = words.locate(word)
  if start then
    respacing(word.buffer, stop, function()
      words.forget(word)
      return splice(word.buffer, start, stop, "")
    end)
  end
end

function M.insert(word)
  local buffer, place = api.nvim_get_current_buf(), cursor.place()
  word.buffer = buffer
  step(buffer, function()
    if word.type == "word" and cursor.is_letter(cursor.after(buffer, place)) then
      splice(buffer, place, place, " ")
    end
    cursor.move(write(word, place, place))
  end)
end

function M.insert_before(next, word)
  word.buffer = next.buffer
  step(word.buffer, function()
    cursor.keep(function()
      local start = words.locate(next)
      respacing(word.buffer, start, function() return write(word, start, start) end)
    end)
  end)
end

--- Puts a word in the place of the first old one, and removes the others.
function M.replace(old, word)
  word.buffer = old[1].buffer
  step(word.buffer, function()
    cursor.keep(function()
      for index = #old, 2, -1 do
        take_out(old[index])
      end
      local start, stop = words.locate(old[1])
      respacing(word.buffer, stop, function()
        words.forget(old[1])
        return write(word, start, stop)
      end)
    end)
  end)
end

function M.remove(old)
  step(old[1].buffer, function()
    cursor.keep(function()
      for index = #old, 1, -1 do
        take_out(old[index])
      end
    end)
  end)
end

function M.backspace()
  local buffer, stop = api.nvim_get_current_buf(), cursor.place()
  -- One code point, though Vim counts lam and alef, or a letter and its marks, as one character.
  local gone = cursor.before(buffer, stop):match("[^\128-\191]?[\128-\191]*$")
  local start = { stop[1], stop[2] - #gone }
  if gone == "" and stop[1] == 0 then
    return
  elseif gone == "" then
    gone, start = "\n", { stop[1] - 1, #cursor.line(buffer, stop[1] - 1) }
  end
  local word = words.ending_at(buffer, stop)
  step(buffer, function()
    cursor.move(splice(buffer, start, stop, ""))
  end)
  if word and word.text == "" then
    word.lead = ""
  elseif word then
    word.text = word.text:sub(1, -#gone - 1)
  end
  if word and word.lead .. word.text == "" then
    words.forget(word)
  end
end

return M
