-- Requests to the host, and errors with the script's own stack.
local guest = ...
local error, getmetatable, pcall, tostring, type = error, getmetatable, pcall, tostring, type
local getinfo, host, match, encode = guest.debug.getinfo, guest.host, guest.string.match, guest.json.encode

local MAX_LEVELS = 40
local SHOWN_NAME_BYTES = 59

-- The host's answer begins with a problem, or with ''.
function guest.request(name, texts)
  texts = texts or {}
  local answer = host(name, texts, #texts)
  if answer[1] ~= '' then error(answer[1], 0) end
  return answer
end

-- Any value as a person would want to read it.
function guest.show(value)
  if type(value) ~= 'table' then return tostring(value) end
  local meta = getmetatable(value)
  local is_shown, text = pcall(type(meta) == 'table' and meta.__tostring and tostring or encode, value)
  return is_shown and type(text) == 'string' and text or 'a table'
end

-- A report is the message, and then a file, a line and a function's name for each frame.
local function report_of(message)
  local file, line, rest = match(message, '^([^\n]-):(%d+): (.*)')
  if file == 'rowhook' then return { rest } end
  return guest.chunks[file] and { rest, guest.chunks[file], line, '' } or { message }
end

-- The chunks that hold the script's own code, by the names that Lua shows, and the names of its hooks, by function.
guest.chunks, guest.hook_names = {}, {}

function guest.add_chunk(name)
  guest.chunks[guest.string.sub(name, 1, SHOWN_NAME_BYTES)] = name
end

function guest.refuse(message)
  guest.request('syntaxError', report_of(message))
end

-- The message handler of xpcall: it runs while the stack is still there.
function guest.trace(thrown)
  local report = report_of(type(thrown) == 'string' and thrown or 'it threw ' .. guest.show(thrown))
  for level = 2, MAX_LEVELS do
    local frame = getinfo(level, 'Slnf')
    if not frame then break end
    local file = guest.chunks[frame.short_src]
    if file then
      local name = guest.hook_names[frame.func] or frame.what == 'main' and 'top level' or frame.name or ''
      local line = tostring(frame.currentline)
      if #report == 4 and report[2] == file and report[3] == line and report[4] == '' then
        report[4] = name
      else
        report[#report + 1], report[#report + 2], report[#report + 3] = file, line, name
      end
    end
  end
  return report
end
