-- Runs `pend bridge` and speaks JSON lines with it.
local options = require("pend.options")

local M = {}

local FIRST_RETRY_MS, LAST_RETRY_MS = 200, 30000
local job
local wanted = false
local retry_ms = FIRST_RETRY_MS

--- The last thing that the bridge said on standard error, for :checkhealth.
M.complaint = nil

local function reader(receive)
  local rest = ""
  return function(id, chunks)
    chunks[1] = rest .. chunks[1]
    rest = table.remove(chunks)
    for _, line in ipairs(chunks) do
      local ok, message = pcall(vim.json.decode, line)
      if id == job and ok and type(message) == "table" then
        retry_ms = FIRST_RETRY_MS
        receive(message)
      end
    end
  end
end

local function spawn(receive)
  local ok, id = pcall(vim.fn.jobstart, options.command, {
    on_stdout = reader(receive),
    stderr_buffered = true,
    on_stderr = function(_, lines)
      M.complaint = lines[#lines - 1]
    end,
    on_exit = function(id)
      if id ~= job then
        return
      end
      job = nil
      receive({ type = "status", state = "offline" })
      vim.defer_fn(function()
        if wanted and not job then
          spawn(receive)
        end
      end, retry_ms)
      retry_ms = math.min(2 * retry_ms, LAST_RETRY_MS)
    end,
  })
  job = ok and id > 0 and id or nil
end

--- Starts the bridge, and again whenever it dies. Returns whether it could be run.
function M.start(receive)
  spawn(receive)
  wanted = job ~= nil
  return wanted
end

function M.stop()
  wanted = false
  if job then
    vim.fn.chanclose(job, "stdin") -- the bridge gives up its claim and leaves
    job = nil
  end
end

function M.running()
  return wanted
end

function M.send(request)
  if job then
    pcall(vim.fn.chansend, job, vim.json.encode(request) .. "\n")
  end
end

return M
