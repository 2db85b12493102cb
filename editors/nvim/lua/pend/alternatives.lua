-- Lets the user pick or type the right reading of a word, and tells the daemon.
local bridge = require("pend.bridge")
local cursor = require("pend.cursor")
local edit = require("pend.edit")
local words = require("pend.words")

local M = {}

local OTHER = "(type the right word)"

local function nearest()
  local word = words.nearest()
  if not word then
    vim.notify("pend: this buffer has no handwritten word that is still as it was written")
  end
  return word
end

local function correct(word, text)
  text = vim.trim(text or "")
  if text == "" then
    return
  elseif not (words.locate(word) and edit.writable(word.buffer)) then
    return vim.notify("pend: the word has changed or is read-only", vim.log.levels.WARN)
  end
  local right = vim.tbl_extend("force", word, { text = text, confidence = 1 })
  right.mark, right.doubt = nil, nil
  edit.replace({ word }, right)
  if not cursor.is_private(word.buffer) then
    bridge.send({ op = "correct", session = word.session, id = word.id, text = text })
  end
end

local function readings(word)
  local texts = vim.tbl_map(function(reading) return reading.text end, word.alternatives)
  if word.literal ~= "" and not vim.tbl_contains(texts, word.literal) then
    table.insert(texts, word.literal)
  end
  return vim.list_extend(texts, { OTHER })
end

function M.correct(text)
  local word = nearest()
  if word then
    correct(word, text)
  end
end

function M.choose()
  local word = nearest()
  if not word then
    return
  end
  vim.ui.select(readings(word), { prompt = "Other readings:", kind = "pend" }, function(choice)
    if choice ~= OTHER then
      return correct(word, choice)
    end
    vim.ui.input({ prompt = "The right word: " }, function(text) correct(word, text) end)
  end)
end

return M
