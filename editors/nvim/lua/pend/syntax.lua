-- Tells code from prose, comments and strings, which are read as text.
local cursor = require("pend.cursor")
local options = require("pend.options")

local M = {}

--- The names of the highlights at a byte, from both Tree-sitter and the syntax rules.
local function highlights(row, byte)
  local names = {}
  if byte >= 0 then
    for _, id in ipairs(vim.fn.synstack(row + 1, byte + 1)) do
      table.insert(names, vim.fn.synIDattr(id, "name"))
      table.insert(names, vim.fn.synIDattr(vim.fn.synIDtrans(id), "name"))
    end
    local ok, captures = pcall(function() return vim.treesitter.get_captures_at_pos(0, row, byte) end)
    for _, capture in ipairs(ok and captures or {}) do
      table.insert(names, capture.capture)
    end
  end
  return table.concat(names, " "):lower()
end

--- The mode for the daemon's `context`: "code", or nil for the user's own.
function M.mode()
  if vim.bo.buftype == "terminal" or vim.fn.getcmdtype() == ":" then
    return "code"
  elseif vim.fn.getcmdtype() ~= "" or vim.bo.filetype == "" or vim.tbl_contains(options.prose, vim.bo.filetype) then
    return nil
  end
  local row, byte = unpack(cursor.place())
  local line = cursor.line(0, row)
  local before, behind = line:sub(1, byte), highlights(row, line == "" and 0 or byte - 1)
  local ahead = byte < #line and highlights(row, byte) or ""
  local in_comment = behind:find("comment") and not before:find("%*/$")
  local in_string = behind:find("string") and (ahead:find("string") or not before:find("[\"'`]$"))
  return not (in_comment or in_string) and "code" or nil
end

return M
