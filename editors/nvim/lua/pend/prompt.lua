-- Writes into the command line and into terminals, where no buffer can be edited.
-- Only printable characters go there, so ink can fill in a command but never run it.
local cursor = require("pend.cursor")

local api = vim.api
local M = {}

local BACKSPACE = api.nvim_replace_termcodes("<BS>", true, false, true)
local typed = {} -- the words at the end of the command line, each with the line before it
local expected = ""

local function in_command_line()
  return api.nvim_get_mode().mode == "c"
end

function M.active()
  return in_command_line() or vim.bo.buftype == "terminal"
end

-- Empty under inputsecret(), so that nothing is ever deleted there.
local function command_line()
  return vim.fn.getcmdline():sub(1, vim.fn.getcmdpos() - 1)
end

--- Deletes the named words if they are the last ones, untouched. Returns the keys that do it.
local function retract(ids)
  if not in_command_line() or command_line() ~= expected then
    typed = {}
  end
  local first = #typed - #ids + 1
  for index, id in ipairs(ids) do
    if not typed[first + index - 1] or typed[first + index - 1].id ~= id then
      return ""
    end
  end
  local kept = typed[first] and typed[first].line or expected
  local count = vim.fn.strchars(expected:sub(#kept + 1), true)
  typed, expected = vim.list_slice(typed, 1, first - 1), kept
  return BACKSPACE:rep(count)
end

function M.write(word)
  local text = word.text:gsub("%c", " ")
  if not in_command_line() then
    local space = text ~= "" and word.space_before and " " or ""
    pcall(api.nvim_chan_send, vim.bo.channel, space .. text)
    return
  end
  local keys = retract(word.replaces)
  if #typed == 0 and keys == "" then
    expected = command_line()
  end
  if text ~= "" then
    text = cursor.space(expected:sub(-1), word) .. text
    table.insert(typed, { id = word.id, line = expected })
    expected = expected .. text
  end
  -- Each call goes in front of the one before. Only the text has its bytes escaped.
  api.nvim_feedkeys(text, "in", true)
  api.nvim_feedkeys(keys, "in", false)
end

function M.backspace()
  if not in_command_line() then
    pcall(api.nvim_chan_send, vim.bo.channel, "\127")
  elseif vim.fn.getcmdpos() > 1 then -- one more would leave the command line
    api.nvim_feedkeys(BACKSPACE, "in", false)
  end
end

return M
