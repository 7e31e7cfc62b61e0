-- The globals that a script sees. Nothing here reaches a file, the process or the driver's own variables.
local guest = ...
local error, load, rawget, select, setmetatable, type = error, load, rawget, select, setmetatable, type
local concat, sub = guest.table.concat, guest.string.sub
local host, request, show, globals = guest.host, guest.request, guest.show, guest.base

local MAX_NOTE_BYTES = 4096

coroutine, json, math, os, string, table, utf8 =
  guest.coroutine, guest.json, guest.math, guest.os, guest.string, guest.table, guest.utf8
dofile, loadfile, string.dump = nil, nil, nil

-- fengari leaves collecting to its JavaScript engine, and would raise an error.
if not pcall(collectgarbage, 'isrunning') then
  function globals.collectgarbage() return 0 end
end

function guest.tell(level, ...)
  local parts = { ... }
  for i = 1, select('#', ...) do parts[i] = sub(show(parts[i]), 1, MAX_NOTE_BYTES) end
  request(level, { concat(parts, '\t') })
end

function print(...) guest.tell('note', ...) end
function warn(...) guest.tell('warn', ...) end

-- Text only: crafted bytecode could break the interpreter.
function globals.load(chunk, name, _, ...)
  return load(chunk, name, 't', ...)
end

-- A finalizer would run script code while the host is moving values.
function globals.setmetatable(object, meta)
  if type(meta) == 'table' and rawget(meta, '__gc') ~= nil then error('__gc is not available in a routine', 0) end
  return setmetatable(object, meta)
end

-- Running out of memory ends the statement, as in JavaScript: a script that went on would lack part of its data.
local function unless_out_of_memory(is_done, ...)
  if not is_done and ... == 'not enough memory' then host('outOfMemory', nil, 0) end
  return is_done, ...
end

guest.xpcall = xpcall
for library, names in next, { [globals] = { 'pcall', 'xpcall' }, [coroutine] = { 'resume' } } do
  for _, name in next, names do
    local catching = library[name]
    library[name] = function(...) return unless_out_of_memory(catching(...)) end
  end
end

local made = {}

function once(key, make)
  local entry = made[key]
  if entry then return entry[1] end
  if key == nil or type(make) ~= 'function' then error('once takes a key and a function', 0) end
  entry = { (make(key)) }
  made[key] = entry
  return entry[1]
end
