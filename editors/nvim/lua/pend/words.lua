-- Remembers where pend's words stand, and whether they are still as pend wrote them.
--
-- A word is its event with `buffer`, `lead` (the space that pend put before it), and `mark`, an
-- extmark over lead and text that does not grow when the user types at either end.
local cursor = require("pend.cursor")
local options = require("pend.options")

local api = vim.api
local M = {}

local MOST = 500
local namespace = api.nvim_create_namespace("pend")
local words = {}

local function span(word)
  if not api.nvim_buf_is_loaded(word.buffer) then
    return
  end
  local mark = api.nvim_buf_get_extmark_by_id(word.buffer, namespace, word.mark, { details = true })
  if mark[3] and mark[3].end_row then
    return { mark[1], mark[2] }, { mark[3].end_row, mark[3].end_col }
  end
end

local function latest(wanted)
  for index = #words, 1, -1 do
    if wanted(words[index]) then
      return words[index]
    end
  end
end

local function with_edge(edge, buffer, place)
  return latest(function(word)
    return word.buffer == buffer and vim.deep_equal(select(edge, span(word)) or false, place)
  end)
end

local function unmark(word, key)
  if word[key] and api.nvim_buf_is_loaded(word.buffer) then
    api.nvim_buf_del_extmark(word.buffer, namespace, word[key])
  end
  word[key] = nil
end

--- The start and end of a word, or nothing if it is gone or the user has edited it.
function M.locate(word)
  local start, stop = span(word)
  if not start then
    return
  end
  local buffer = word.buffer
  local ok, lines = pcall(api.nvim_buf_get_text, buffer, start[1], start[2], stop[1], stop[2], {})
  if not ok or table.concat(lines, "\n") ~= word.lead .. word.text then
    return
  end
  -- Letters typed against either end make it another word.
  local grown_left = word.lead == "" and not word.glued
    and cursor.is_letter(cursor.before(buffer, start)) and cursor.is_letter(word.text)
  local grown_right = cursor.is_letter(cursor.after(buffer, stop))
    and cursor.is_letter(cursor.before(buffer, stop))
  if grown_left and not with_edge(2, buffer, start) then
    return
  elseif grown_right and not with_edge(1, buffer, stop) then
    return
  end
  return start, stop
end

local function intact(word)
  return word and M.locate(word) and word
end

function M.starting_at(buffer, place)
  return intact(with_edge(1, buffer, place))
end

function M.ending_at(buffer, place)
  return intact(with_edge(2, buffer, place))
end

function M.find(session, id)
  return intact(latest(function(word)
    return word.id == id and word.session == session
  end))
end

--- The word at the cursor, or else the last one in this buffer.
function M.nearest()
  local buffer, place = api.nvim_get_current_buf(), cursor.place()
  local function readable(word)
    return word.buffer == buffer and word.type == "word" and M.locate(word)
  end
  return latest(function(word)
    local start, stop = span(word)
    return start and start[1] == place[1] and start[2] + #word.lead <= place[2]
      and place[2] <= stop[2] and readable(word)
  end) or latest(readable)
end

function M.forget(word)
  unmark(word, "mark")
  unmark(word, "doubt")
  words = vim.tbl_filter(function(other) return other ~= word end, words)
end

--- Notes that a word, new or known, now stands from start to stop.
function M.remember(word, start, stop)
  if not word.mark then
    table.insert(words, word)
  end
  unmark(word, "mark")
  unmark(word, "doubt")
  local function mark(column, group)
    return api.nvim_buf_set_extmark(word.buffer, namespace, start[1], column, {
      end_row = stop[1], end_col = stop[2], hl_group = group,
    })
  end
  word.mark = mark(start[2])
  word.glued = cursor.is_letter(cursor.before(word.buffer, start))
  if word.type == "word" and word.confidence < options.doubt then
    word.doubt = mark(start[2] + #word.lead, "PendDoubt")
  end
  if #words > MOST then
    M.forget(words[1])
  end
end

--- Takes the mark of doubt off the words that the user has edited.
function M.tidy()
  for _, word in ipairs(words) do
    if word.doubt and not M.locate(word) then
      unmark(word, "doubt")
    end
  end
end

return M
