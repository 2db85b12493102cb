-- The subcommands of :Pend.
local bridge = require("pend.bridge")
local pend = require("pend")

local M = {}

local commands = {
  start = pend.start,
  stop = pend.stop,
  alternatives = pend.alternatives,
  correct = require("pend.alternatives").correct,
  pause = function() bridge.send({ op = "pause" }) end,
  resume = function() bridge.send({ op = "resume" }) end,
  toggle = function() bridge.send({ op = "toggle" }) end,
  status = function() print("pend: " .. (pend.status() == "" and "stopped" or pend.status())) end,
  put = function()
    if not require("pend.text").put() then
      vim.notify("pend: no words are waiting")
    end
  end,
}

function M.complete(start)
  local names = vim.tbl_filter(function(name)
    return vim.startswith(name, start)
  end, vim.tbl_keys(commands))
  table.sort(names)
  return names
end

function M.run(line)
  local name, rest = line:match("^(%S*)%s*(.*)$")
  local command = commands[name == "" and "status" or name]
  if command then
    command(rest)
  else
    vim.notify(("pend: there is no command %q; see :help :Pend"):format(name), vim.log.levels.ERROR)
  end
end

return M
