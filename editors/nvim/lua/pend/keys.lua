-- Tells the keys that prove the keyboard's focus from those that come without it.
local M = {}

local CTRL_G = "\7"
local previous

local function is_pointer(key)
  for _, name in ipairs({ "ScrollWheelUp", "ScrollWheelDown", "ScrollWheelLeft",
    "ScrollWheelRight", "MouseMove", "Ignore" }) do
    if vim.endswith(key, vim.api.nvim_replace_termcodes("<" .. name .. ">", true, false, true)) then
      return true
    end
  end
  return false
end

--- Takes the arguments of vim.on_key(), and what the terminal last said of the focus.
function M.is_from_user(key, typed, focused)
  local last = previous
  previous = key
  if typed then
    return typed ~= "" and not is_pointer(typed)
  end
  -- Before 0.10 the keys of plugins look like the user's. pend's own are <C-G>u.
  return focused ~= false and key ~= CTRL_G and last ~= CTRL_G and not is_pointer(key)
end

return M
