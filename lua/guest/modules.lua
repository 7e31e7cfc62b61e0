-- `require`, and the modules that the driver has itself. lua-modules.ts lists their names.
local guest = ...
local error, load, next, rawget, rawset, select, setmetatable, type =
  error, load, next, rawget, rawset, select, setmetatable, type
local char, find, gsub, concat = guest.string.char, guest.string.find, guest.string.gsub, guest.table.concat
local tonumber, getinfo, set_any_metatable = tonumber, guest.debug.getinfo, guest.debug.setmetatable
local globals, pinned, request = guest.base, guest.pinned, guest.request

local MAX_LEVELS = 10
local NO_FILES = 'a routine has no files'

local loaded = {
  _G = globals, coroutine = coroutine, json = json, math = math, os = os, string = string, table = table, utf8 = utf8,
}
local preload = {}

local function digest(is_raw, ...)
  local texts = { ... }
  for i = 1, select('#', ...) do
    if type(texts[i]) ~= 'string' then error('a hash takes strings, not a ' .. type(texts[i]) .. ' value', 0) end
  end
  local hex = request('digest', texts)[2]
  return is_raw and gsub(hex, '..', function(pair) return char(tonumber(pair, 16)) end) or hex
end

local function stream(level)
  return setmetatable({}, { __index = {
    write = function(self, ...)
      guest.tell(level, (gsub(concat{ ... }, '\n$', '')))
      return self
    end,
    flush = function(self) return self end,
  } })
end

local stdout = stream('note')

-- What pure Lua libraries touch of `package`, `io` and `debug`. None of it reaches a file or another function's variables.
local STAND_INS = {
  package = {
    config = '/\n;\n?\n!\n-\n', path = '?.lua;?/init.lua', cpath = '', loaded = loaded, preload = preload,
    searchpath = function() return nil, NO_FILES end,
  },
  io = {
    stdout = stdout, stderr = stream('warn'), write = function(...) return stdout:write(...) end,
    open = function() return nil, NO_FILES end, type = function() end,
  },
  debug = {
    traceback = function(message) return message or '' end,
    gethook = function() end,
    sethook = function(hook) if hook then error('debug.sethook can set no hook in a routine', 0) end end,
    setmetatable = function(text, meta)
      if type(text) ~= 'string' then error('debug.setmetatable takes only a string in a routine', 0) end
      return set_any_metatable(text, meta)
    end,
  },
}

local FALLBACKS = {
  crypto = {
    hash = pinned(function(algorithm, data, is_raw) return digest(is_raw, algorithm, data) end),
    hmac = pinned(function(algorithm, key, data, is_raw) return digest(is_raw, algorithm, data, key) end),
    random_uuid = pinned(function() return request('randomUuid')[2] end),
  },
  debug = STAND_INS.debug, decimal = guest.Decimal, package = STAND_INS.package,
}

-- A stand-in becomes a global only for code that names one of its fields. To other scripts `package` is a free name.
local function add_stand_ins(source)
  for name, library in next, STAND_INS do
    if rawget(globals, name) == nil and find(source, name .. '.', 1, true) then
      for field in next, library do
        if find(source, '%f[%w_]' .. name .. '%.' .. field) then rawset(globals, name, library) end
      end
    end
  end
end

function guest.compile(source, name, environment)
  guest.add_chunk(name)
  add_stand_ins(source)
  local chunk, problem = load(source, '=' .. name, 't', environment or globals)
  if problem == 'not enough memory' then request('outOfMemory') end
  if not chunk then guest.refuse(problem) end
  return chunk
end

-- A library's bundle has its own modules, so it matters who asks.
local function importer()
  for level = 2, MAX_LEVELS do
    local frame = getinfo(level, 'S')
    if frame and guest.chunks[frame.short_src] then return guest.chunks[frame.short_src] end
  end
  return ''
end

local LOADING = {}
local by_file, files_by_name = {}, {}

local function load_file(name, file)
  if by_file[file] == LOADING then error("the module '" .. name .. "' requires itself, or has failed before", 0) end
  if by_file[file] == nil then
    local chunk = guest.compile(request('source', { file })[2], file)
    by_file[file] = LOADING
    local exports = chunk(name)
    if exports == nil then exports = not files_by_name[name] and loaded[name] or true end
    by_file[file] = exports
  end
  loaded[name], files_by_name[name] = by_file[file], file
  return by_file[file]
end

globals.require = pinned(function(name)
  if type(name) ~= 'string' then error('require takes the name of a module', 0) end
  if loaded[name] == nil and preload[name] then loaded[name] = preload[name](name) or true end
  if loaded[name] ~= nil and not (files_by_name[name] and guest.has_libraries) then return loaded[name] end
  local file = request('module', { importer(), name })[2]
  if file then return load_file(name, file) end
  loaded[name] = FALLBACKS[name]
  return loaded[name]
end)

-- A library of USING is what it returns, or else a table of the globals that it sets.
function guest.load_library(id)
  local own = setmetatable({}, { __index = globals })
  local exports = guest.compile(request('source', { id })[2], id, own)()
  if exports ~= nil then return exports end
  local fields = {}
  for name, value in next, own do fields[name] = value end
  return fields
end
