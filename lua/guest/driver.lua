-- Loads the script, and is the host's one way in.
local guest = ...
local load, next, rawget, type, xpcall = load, next, rawget, type, guest.xpcall
local concat, match, randomseed = guest.table.concat, guest.string.match, guest.math.randomseed
local entries, globals, request = guest.entries, guest.base, guest.request

local HOOKS = {
  procedure = { 'init', 'begin_group', 'row', 'end_group', 'finish' },
  aggregate = { 'init', 'add', 'result' },
}

local function compile(source)
  local chunk, problem = guest.compile(source, 'script')
  if problem == 'not enough memory' then request('outOfMemory') end
  if not chunk then guest.refuse(problem) end
  return chunk
end

local function load_function(source, parameters)
  for i = 1, #parameters do
    local name = parameters[i]
    if not match(name, '^[%a_][%w_]*$') or not load('local ' .. name) then
      guest.refuse("the parameter '" .. name .. "' needs another name: this one is not a name in Lua")
    end
  end
  -- Alone first, so that a syntax error is about the body and not about its wrapper.
  compile(source)
  guest.body = compile('return function(' .. concat(parameters, ',') .. ') ' .. source .. '\nend')()
end

local function load_hooks(source, hook_names)
  local built_in, functions = {}, {}
  for name in next, globals do built_in[name] = true end
  compile(source)()
  for name, value in next, globals do
    if type(value) == 'function' and type(name) == 'string' and not built_in[name] then
      functions[#functions + 1] = name
    end
  end
  guest.hooks = {}
  for i = 1, #hook_names do
    local name = hook_names[i]
    local hook = rawget(globals, name)
    if hook ~= nil and type(hook) ~= 'function' then
      guest.refuse("'" .. name .. "' is the name of a hook, so it must be a function, not a " .. type(hook))
    end
    if hook then guest.hooks[name], guest.hook_names[hook] = hook, name end
  end
  request('hooks', functions)
end

function entries.load(kind, source, parameters)
  local seeds = request('seeds')
  randomseed(tonumber(seeds[2]), tonumber(seeds[3]))
  if kind == 'function' then load_function(source, parameters) else load_hooks(source, HOOKS[kind]) end
end

function guest.dispatch(entry, ...)
  local is_done, result = xpcall(entries[entry], guest.trace, ...)
  if is_done then return result end
  -- Lua calls no handler when memory has run out.
  if type(result) ~= 'table' then result = { result } end
  request(result[1] == 'not enough memory' and 'outOfMemory' or 'runtimeError', result)
end
