if vim.g.loaded_pend or vim.fn.has("nvim-0.7") == 0 then
  return
end
vim.g.loaded_pend = true

vim.api.nvim_create_user_command("Pend", function(command)
  require("pend.commands").run(command.args)
end, {
  nargs = "*",
  complete = function(start)
    return require("pend.commands").complete(start)
  end,
  desc = "Handwriting input",
})

vim.keymap.set({ "n", "i" }, "<Plug>(pend-alternatives)", function()
  require("pend").alternatives()
end, { desc = "Other readings of a handwritten word" })

-- Scheduled, so that a setup() in the user's configuration comes first. A Neovim without a
-- user interface is some other program's helper, and must not take the pen.
local autostart = vim.schedule_wrap(function()
  if #vim.api.nvim_list_uis() > 0 and require("pend.options").autostart then
    require("pend").start()
  end
end)
vim.api.nvim_create_autocmd("UIEnter", { once = true, callback = function() autostart() end })
if vim.v.vim_did_enter == 1 then
  autostart()
end
