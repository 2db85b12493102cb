-- Shows the word under the pen at the cursor, without putting it in the buffer.
local cursor = require("pend.cursor")
local edit = require("pend.edit")
local prompt = require("pend.prompt")

local api = vim.api
local M = {}

local namespace = api.nvim_create_namespace("pend.ghost")
local shown_in

function M.hide()
  if shown_in and api.nvim_buf_is_loaded(shown_in) then
    api.nvim_buf_clear_namespace(shown_in, namespace, 0, -1)
  end
  shown_in = nil
end

function M.show(preview)
  M.hide()
  if preview.text == "" or prompt.active() or not edit.writable(0) then
    return
  end
  local place = cursor.place()
  local text = cursor.space(cursor.before(0, place), preview) .. preview.text:gsub("%c", " ")
  local position = "inline"
  if vim.fn.has("nvim-0.10") == 0 then -- no inline text yet, and an overlay would hide the line
    position = cursor.after(0, place) == "" and "overlay" or "eol"
  end
  shown_in = api.nvim_get_current_buf()
  api.nvim_buf_set_extmark(shown_in, namespace, place[1], place[2], {
    virt_text = { { text, "PendGhost" } },
    virt_text_pos = position,
  })
end

return M
