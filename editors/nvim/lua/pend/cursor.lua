-- Where the next word goes, and what stands around that place. A place is {row, byte}, from 0.
local options = require("pend.options")

local api = vim.api
local M = {}

local CONTEXT_LINES, CONTEXT_CHARACTERS = 3, 200
-- Arabic letters have no case, and the zero-width non-joiner stands inside Persian words.
local JOINER = [[\%u200c\|\%u200d]]
local LETTER = [=[[[:lower:][:upper:][:digit:]]\|[^\x01-\xff]\&\k\|]=] .. JOINER
local namespace = api.nvim_create_namespace("pend.cursor")

-- In Normal mode the cursor is on a character, not between two, so the place that pend's last
-- edit ended at is remembered for as long as nothing moves.
local rest = {}

local function state()
  return { api.nvim_get_current_buf(), vim.b.changedtick, api.nvim_win_get_cursor(0) }
end

local function inserting()
  return api.nvim_get_mode().mode:match("^[iR]") ~= nil
end

local function raw()
  local cursor = api.nvim_win_get_cursor(0)
  return { cursor[1] - 1, cursor[2] }
end

function M.line(buffer, row)
  return api.nvim_buf_get_lines(buffer, row, row + 1, false)[1] or ""
end

--- The character before a place; "" at the start of a line.
function M.before(buffer, place)
  return vim.fn.matchstr((M.line(buffer, place[1]):sub(1, place[2]):gsub("%z", "\n")), ".$")
end

--- The character after a place; "" at the end of a line.
function M.after(buffer, place)
  return vim.fn.matchstr((M.line(buffer, place[1]):sub(place[2] + 1):gsub("%z", "\n")), "^.")
end

function M.is_letter(character)
  return vim.fn.match(character, LETTER) == 0
end

--- The cursor, or in Normal mode the end of the word that it is on.
function M.place()
  local place = raw()
  if inserting() then
    return place
  elseif vim.deep_equal(rest.state, state()) then
    return rest.place
  end
  local ahead = M.line(0, place[1]):sub(place[2] + 1):gsub("%z", "\n")
  return { place[1], place[2] + #vim.fn.matchstr(ahead, [[^\%(\k\|]] .. JOINER .. [[\)\+\|^.]]) }
end

function M.move(place)
  local back = inserting() and 0 or #M.before(0, place)
  api.nvim_win_set_cursor(0, { place[1] + 1, place[2] - back })
  rest = { state = state(), place = place }
end

--- Runs an edit, and keeps the cursor by the text that it was at.
function M.keep(edit)
  local between = inserting() or vim.deep_equal(rest.state, state())
  local place = between and M.place() or raw()
  local mark = api.nvim_buf_set_extmark(0, namespace, place[1], place[2], { id = 1 })
  edit()
  place = api.nvim_buf_get_extmark_by_id(0, namespace, mark, {})
  if between then
    M.move(place)
  else
    api.nvim_win_set_cursor(0, { place[1] + 1, place[2] })
  end
end

function M.is_private(buffer)
  local choice = vim.b[buffer].pend_private
  if choice ~= nil then
    return choice ~= false and choice ~= 0
  end
  local name = api.nvim_buf_get_name(buffer)
  for _, glob in ipairs(options.private) do
    if vim.fn.match(name, vim.fn.glob2regpat(glob)) >= 0 then
      return true
    end
  end
  return false
end

--- The text before the cursor, as far as the daemon may know it.
function M.context()
  if M.is_private(api.nvim_get_current_buf()) then
    return ""
  end
  local place = M.place()
  local lines = api.nvim_buf_get_lines(0, math.max(0, place[1] - CONTEXT_LINES), place[1], false)
  table.insert(lines, M.line(0, place[1]):sub(1, place[2]))
  local text = table.concat(lines, "\n"):sub(-4 * CONTEXT_CHARACTERS):gsub("%z", " ")
  return vim.fn.strcharpart(text, math.max(0, vim.fn.strchars(text) - CONTEXT_CHARACTERS))
end

--- The space, if any, that belongs between a character and a word.
function M.space(previous, word)
  return word.space_before and previous:match("^[^%s%(%[{]") and " " or ""
end

return M
