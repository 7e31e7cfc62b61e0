-- Runs a script that was written for mylua, as the hooks of an ordinary procedure.
local guest = ...
local error, next, rawget, rawset, setmetatable, tonumber, tostring, type =
  error, next, rawget, rawset, setmetatable, tonumber, tostring, type
local find, match, utf8_len = guest.string.find, guest.string.match, guest.utf8.len
local max, min, modf, to_integer = guest.math.max, guest.math.min, guest.math.modf, guest.math.tointeger
local getinfo, globals = guest.debug.getinfo, guest.base

local MAX_DECIMALS, FLOATING_DECIMALS = 30, 31
local MAX_VARCHAR = 16383
local MAX_COLUMNS = 4096

local mylua = { HOOKS = { 'init', 'change_columns', 'end_of_records' } }
guest.mylua = mylua

-- Comes before the script's top level, and so can only go by its text.
function mylua.prepare(source)
  if not find(source, 'change_columns', 1, true) and not find(source, 'end_of_records', 1, true) then return end
  guest.lua51.accept()
end

local function hook_of(name)
  local hook = rawget(globals, name)
  return type(hook) == 'function' and hook or nil
end

-- A script of ours may have a helper of such a name, but it then has a hook that takes `ctx`.
function mylua.recognises(own_hook_names)
  for i = 1, #own_hook_names do
    local hook = hook_of(own_hook_names[i])
    if hook and (own_hook_names[i] ~= 'init' or getinfo(hook, 'u').nparams > 0) then return false end
  end
  return (hook_of('change_columns') or hook_of('end_of_records')) ~= nil
end

local function field_of(column, length)
  local name, decimals = match(column.type, '^%u+'), tonumber(match(column.type, ',(%d+)%)'))
  if find(name, 'INT$') or name == 'YEAR' then return { name = column.name, type = 'INTEGER', length = length } end
  if name == 'DECIMAL' or name == 'DOUBLE' or name == 'FLOAT' then
    return { name = column.name, type = 'REAL', length = decimals or FLOATING_DECIMALS }
  end
  return { name = column.name, type = 'STRING', length = length }
end

-- Raising `num` is enough to make room for a field or a row.
local GROWING = {
  __index = function(list, position)
    if type(position) ~= 'number' or position < 1 or position > (tonumber(rawget(list, 'num')) or 0) then return nil end
    rawset(list, position, {})
    return list[position]
  end,
}

-- The items of FIELDS or ROWS, as the script has left them.
local function items_of(name, most)
  local list, items = rawget(globals, name), {}
  if type(list) ~= 'table' then error(name .. ' must be a table', 0) end
  local count = to_integer(tonumber(list.num or #list) or -1)
  if not count or count < 0 or count > most then error(name .. '.num cannot be ' .. tostring(list.num), 0) end
  for position = 1, count do
    items[position] = list[position]
    if type(items[position]) ~= 'table' then error(name .. '[' .. position .. '] must be a table', 0) end
  end
  return items
end

local function string_type(length, input_type, rows, position)
  local is_binary = find(input_type, '^%u*BINARY') or find(input_type, '^%u*BLOB') or find(input_type, '^BIT')
  for i = 1, #rows do
    local cell = rows[i][position]
    if cell ~= nil then
      local text = tostring(cell)
      local characters = utf8_len(text)
      is_binary = is_binary or not characters
      length = max(length, type(cell) == 'number' and 24 or #text)
    end
  end
  if length > MAX_VARCHAR then return is_binary and 'LONGBLOB' or 'LONGTEXT' end
  return (is_binary and 'VARBINARY(' or 'VARCHAR(') .. max(length, 1) .. ')'
end

-- `input_type` is that of the query's column, if the field still is that column.
local function output_type(field, input_type, rows, position)
  local length = to_integer(tonumber(field.length) or -1) or -1
  if field.type == 'INTEGER' then
    for i = 1, #rows do
      local cell = rows[i][position]
      if type(cell) == 'number' then rows[i][position] = (modf(cell)) end
    end
    return find(input_type, '^BIGINT.*UNSIGNED') and 'BIGINT UNSIGNED' or 'BIGINT'
  end
  if field.type ~= 'REAL' then return string_type(min(length, MAX_VARCHAR + 1), input_type, rows, position) end
  if length < 0 or length > MAX_DECIMALS then return 'DOUBLE' end
  return (find(input_type, '^DECIMAL') and 'DECIMAL(65,' or 'DOUBLE(255,') .. length .. ')'
end

local function run(name)
  local hook = hook_of(name)
  if hook then hook() end
end

function mylua.hooks()
  guest.lua51.print_numbers()
  local names, input_types, rows = {}, {}, setmetatable({ num = 0 }, GROWING)
  local hooks = {}

  function hooks.init(ctx)
    if guest.is_partitioned then error('a mylua script sees all rows at once, and takes no PARTITION BY', 0) end
    local lengths = guest.request('inputLengths')
    local parameters, fields = { num = #ctx.args }, setmetatable({ num = #ctx.columns }, GROWING)
    for position = 1, #ctx.args do parameters[position] = ctx.args[position] end
    for position, column in next, ctx.columns do
      names[position], fields[position] = column.name, field_of(column, to_integer(tonumber(lengths[position + 1])))
      input_types[fields[position]] = column.type
    end
    globals.PARAMETERS, globals.FIELDS = parameters, fields
    run('init')
    run('change_columns')
  end

  function hooks.row(_, row)
    local cells = {}
    for position = 1, #names do cells[position] = row[names[position]] end
    rows.num = rows.num + 1
    rows[rows.num] = cells
  end

  function hooks.finish(ctx)
    globals.ROWS, rows = rows, nil
    run('end_of_records')
    local fields, sent, columns = items_of('FIELDS', MAX_COLUMNS), items_of('ROWS', guest.math.maxinteger), {}
    for position, field in next, fields do
      if field.name == nil then error('FIELDS[' .. position .. '] needs a name', 0) end
      local sql_type = output_type(field, input_types[field] or '', sent, position)
      columns[position] = { name = tostring(field.name), type = sql_type }
    end
    ctx.output(columns)
    for i = 1, #sent do
      local cells = {}
      for position = 1, #columns do cells[position] = sent[i][position] end
      ctx.emit(cells)
    end
  end

  return hooks
end
