-- Works in Neovim as a user would, and writes what the editor then shows to seen.json.

local seen = {}

local function await(what, is_done)
  assert(vim.wait(60000, is_done, 10), "gave up waiting for " .. what)
end

local function type_keys(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), "mtx", false)
end

-- Each diagnostic's code with the text that it underlines, once there are `count` of them.
local function underlined(buffer, count)
  await(count .. " diagnostics in buffer " .. buffer, function()
    return #vim.diagnostic.get(buffer) == count
  end)
  return vim.tbl_map(function(each)
    return { each.code, vim.api.nvim_buf_get_text(buffer, each.lnum, each.col, each.end_lnum, each.end_col, {})[1] }
  end, vim.diagnostic.get(buffer))
end

local function work()
  vim.cmd.edit("main.iqu")
  local main = vim.api.nvim_get_current_buf()
  seen.opened = underlined(main, 1)
  local client = vim.lsp.get_clients({ bufnr = main })[1]

  type_keys("G$ciwCNOT<Esc>")
  underlined(main, 0)
  type_keys("ggodef more = /* 😀 */<CR>/* 𝑥 */ wrong<Esc>")
  seen.typed = underlined(main, 1)
  type_keys("u")
  underlined(main, 0)

  vim.fn.search("bell ::")
  type_keys("K")
  await("the hover window", function()
    return vim.b[main].lsp_floating_preview ~= nil
  end)
  local window = vim.b[main].lsp_floating_preview
  seen.hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
  vim.api.nvim_win_close(window, true)

  local here = vim.lsp.util.make_position_params(0, client.offset_encoding)
  seen.completions = vim.tbl_map(function(each)
    return each.label
  end, client:request_sync("textDocument/completion", here, 60000, main).result)

  vim.lsp.buf.definition()
  await("the jump", function()
    return vim.api.nvim_get_current_buf() ~= main
  end)
  seen.definition = { vim.fn.expand("%:t"), vim.fn.getline("."):sub(vim.fn.col(".")) }

  type_keys("ciwother<Esc>")
  seen.unsaved = underlined(main, 1)
  vim.cmd("bdelete!")
  underlined(main, 0)

  vim.fn.delete("bell é.iqu")
  seen.deleted = underlined(main, 1)

  vim.cmd.edit("circuit.qasm")
  seen.qasm = underlined(vim.api.nvim_get_current_buf(), 1)

  client:stop()
  await("the server's exit", function()
    return seen.exit ~= nil
  end)
end

vim.lsp.config("*", {
  on_exit = function(status, signal)
    seen.exit = { status, signal }
  end,
  on_error = function(code, reason)
    seen.error = vim.inspect({ code, reason })
  end,
})
vim.schedule(function()
  seen.failure = select(2, xpcall(work, debug.traceback))
  vim.fn.writefile({ vim.json.encode(seen) }, "seen.json")
  vim.cmd("qall!")
end)
