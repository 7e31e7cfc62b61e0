-- Loads the script, and is the host's one way in.
local guest = ...
local load, next, rawget, type, xpcall = load, next, rawget, type, guest.xpcall
local concat, unpack = guest.table.concat, guest.table.unpack
local find, match, randomseed = guest.string.find, guest.string.match, guest.math.randomseed
local entries, globals, mylua, request, typed = guest.entries, guest.base, guest.mylua, guest.request, guest.typed

local HOOKS = {
  procedure = { 'init', 'begin_group', 'row', 'end_group', 'finish' },
  aggregate = { 'init', 'add', 'result' },
}

-- The libraries of USING, and the code that makes them local variables without moving a line.
local libraries, prelude = {}, ''

local function run(source)
  return guest.compile(prelude .. source, 'script')(unpack(libraries))
end

local function load_function(source, parameters)
  for i = 1, #parameters do
    local name = parameters[i]
    if not match(name, '^[%a_][%w_]*$') or not load('local ' .. name) then
      guest.refuse("the parameter '" .. name .. "' needs another name: this one is not a name in Lua")
    end
  end
  -- Alone first, so that a syntax error is about the body and not about its wrapper.
  guest.compile(source, 'script')
  guest.body = run('return function(' .. concat(parameters, ',') .. ') ' .. source .. '\nend')
end

local function find_hooks(hook_names)
  local hooks = {}
  for i = 1, #hook_names do
    local name = hook_names[i]
    local hook = rawget(globals, name)
    if hook ~= nil and type(hook) ~= 'function' then
      guest.refuse("'" .. name .. "' is the name of a hook, so it must be a function, not a " .. type(hook))
    end
    if hook then hooks[name], guest.hook_names[hook] = hook, name end
  end
  return hooks
end

local function load_hooks(source, kind)
  local built_in, functions = {}, {}
  if kind == 'procedure' then mylua.prepare(source) end
  for name in next, globals do built_in[name] = true end
  run(source)
  for name, value in next, globals do
    if type(value) == 'function' and type(name) == 'string' and not built_in[name] then
      functions[#functions + 1] = name
    end
  end
  if kind == 'procedure' and mylua.recognises(HOOKS.procedure) then
    find_hooks(mylua.HOOKS)
    guest.hooks = mylua.hooks()
    request('mylua')
  else
    guest.hooks = find_hooks(HOOKS[kind])
  end
  if rawget(globals, 'typed_values') == true and not typed.is_on then typed.turn_on() end
  if kind == 'procedure' and rawget(globals, 'independent_groups') == true then request('independentGroups') end
  request('hooks', functions)
end

function entries.load(kind, source, parameters, aliases, library_names, is_typed)
  local seeds = request('seeds')
  randomseed(tonumber(seeds[2]), tonumber(seeds[3]))
  if is_typed == 1 or find(source, 'typed_values', 1, true) then typed.add_globals() end
  if is_typed == 1 then typed.turn_on() end
  guest.has_libraries = #aliases > 0
  for i = 1, #aliases do libraries[i] = guest.load_library(library_names[i]) end
  if #aliases > 0 then prelude = 'local ' .. concat(aliases, ',') .. ' = ...; ' end
  if kind == 'function' then load_function(source, parameters) else load_hooks(source, kind) end
end

function guest.dispatch(entry, ...)
  local is_done, result = xpcall(entries[entry], guest.trace, ...)
  if is_done then return result end
  -- Lua calls no handler when memory has run out.
  if type(result) ~= 'table' then result = { result } end
  request(result[1] == 'not enough memory' and 'outOfMemory' or 'runtimeError', result)
end
