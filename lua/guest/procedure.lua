-- Drives a procedure's hooks over rows and groups.
local guest = ...
local error, next, setmetatable, tostring, type = error, next, setmetatable, tostring, type
local format, move = guest.string.format, guest.table.move
local prepared_cell, request, send_row = guest.prepared_cell, guest.request, guest.send_row

local ctx, hooks, make_row, make_key, key
local is_stopped = false
-- `known` has the names and numbers that a row may have as keys: the output's, and the input's names.
local input_names, names, width, known
-- Under TYPED VALUES: the types' names, what converts cells, and which output columns are JSON, if any is.
local typed, type_names, read_row, json_cell, is_json = guest.typed, nil, nil, nil, nil

local function set_output_names(list)
  names, width, known = list, #list, {}
  for position = 1, width do known[position], known[list[position]] = true, true end
  for position = 1, #input_names do known[input_names[position]] = true end
  if not type_names then return end
  local types = request('outputTypes')
  is_json = nil
  for position = 1, width do
    if types[position + 1] == 'JSON' then
      is_json = is_json or {}
      is_json[position] = true
    end
  end
end

local function refuse_name(name)
  if type(name) == 'string' then request('unknownColumn', { name }) end
  error('ctx.emit was given item ' .. tostring(name) .. ', but the output has ' .. width .. ' column(s)', 0)
end

-- Turns a row that the host cannot take as it is into a list that it can, or into an error.
local function prepared_row(row)
  if row == ctx then error('write ctx.emit(row), with a dot', 0) end
  if type(row) ~= 'table' then error('ctx.emit takes a table, not ' .. type(row), 0) end
  for name in next, row do
    if not known[name] then refuse_name(name) end
  end
  local list = {}
  for position = 1, width do
    local value = row[names[position]]
    if value == nil then value = row[position] end
    local kind = type(value)
    if is_json and is_json[position] then
      value = json_cell(row, names[position], value)
    elseif kind ~= 'number' and kind ~= 'string' then
      value = prepared_cell(value, "the column '" .. names[position] .. "'")
    end
    list[position] = value
  end
  return list
end

local function emit(row)
  if is_json or send_row(row, width, names) then send_row(prepared_row(row), width) end
end

local function output(columns)
  if columns == ctx then error('write ctx.output(columns), with a dot', 0) end
  local texts, usage = {}, "ctx.output takes a list of columns such as { name = 'total', type = 'DOUBLE' }"
  for position = 1, type(columns) == 'table' and #columns or error(usage, 0) do
    local column = columns[position]
    local kind = type(column) == 'table' and type(column.name)
    if (kind ~= 'string' and kind ~= 'number') or type(column.type) ~= 'string' then error(usage, 0) end
    texts[2 * position - 1], texts[2 * position] = tostring(column.name), column.type
  end
  local answer = request('output', texts)
  set_output_names(move(answer, 2, #answer, 1, {}))
end

local function row_maker(column_names, columns)
  return guest.generate('return function(c, i) return {', columns and #columns or #column_names, function(n)
    local column = columns and columns[n] or n
    return format('[%q]=c[%d][i]', column_names[column], column)
  end, '} end')
end

local function end_group()
  local ended = key
  key = nil
  if ended and hooks.end_group then hooks.end_group(ctx, ended) end
end

local function reading(make)
  return function(columns, i) return read_row(make(columns, i)) end
end

local function unless_empty(text)
  return text ~= '' and text or nil
end

function guest.entries.procedureTypes(columns, arguments)
  type_names = { columns = columns, arguments = arguments }
end

function guest.entries.open(column_names, types, details, partition, arguments)
  input_names, guest.is_partitioned = column_names, #partition > 0
  set_output_names(column_names)
  local args, columns = {}, {}
  local readers = typed.readers_of(type_names and type_names.arguments or {})
  for position = 1, #arguments do
    local cell, read = arguments[position][1], readers[position]
    if cell ~= nil and read then args[position] = read(cell) else args[position] = cell end
  end
  for position = 1, #column_names do
    local at = 4 * position - 3
    columns[position] = {
      name = column_names[position], type = types[position], nullable = details[at] == 'true',
      database = unless_empty(details[at + 1]), table = unless_empty(details[at + 2]),
      original_name = unless_empty(details[at + 3]),
    }
  end
  hooks, make_row, make_key = guest.hooks, row_maker(column_names), row_maker(column_names, partition)
  if type_names then
    read_row, json_cell = typed.for_rows(column_names, type_names.columns)
    make_row, make_key = reading(make_row), reading(make_key)
  end
  ctx = {
    -- A NULL argument leaves a hole, which must not change the length.
    args = setmetatable(args, { __len = function() return #arguments end }),
    columns = columns,
    output = guest.pinned(output),
    emit = emit,
    warn = function(first, ...)
      if first == ctx then error('write ctx.warn(text), with a dot', 0) end
      guest.tell('warn', first, ...)
    end,
    stop = function() is_stopped = true end,
  }
  if hooks.init then hooks.init(ctx) end
end

function guest.entries.push(rows, columns, group_starts)
  local context, make, on_row = ctx, make_row, hooks.row or function(_, row) emit(row) end
  local first = 1
  for group = 1, #group_starts + 1 do
    local start = group_starts[group]
    for i = first, (start or rows + 1) - 1 do
      if is_stopped then break end
      on_row(context, make(columns, i))
    end
    if is_stopped or not start then break end
    end_group()
    if is_stopped then break end
    key, first = make_key(columns, start), start
    if hooks.begin_group then hooks.begin_group(context, key) end
  end
  return not is_stopped
end

function guest.entries.finish()
  end_group()
  if hooks.finish then hooks.finish(ctx) end
end
