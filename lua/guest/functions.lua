-- Drives scalar functions and aggregates over rows.
local guest = ...
local tostring, type, xpcall, insert = tostring, type, guest.xpcall, guest.table.insert
local request, send_cell, prepared_cell = guest.request, guest.send_cell, guest.prepared_cell

local loop, current_row
local states, state_count = {}, 0
local constants = {}
local typed, readers, returns_json = guest.typed, {}, false

local function send_prepared(value)
  send_cell(prepared_cell(value, 'the result'), true)
end

local function cell(column)
  return 'c[' .. column .. '][i]'
end

-- Runs `work(first, rows, ...)`. When a row fails, it tells the host and goes on after that row.
local function past_failures(work, row_at_work, rows, ...)
  local first = 1
  while first <= rows do
    local is_done, report = xpcall(work, guest.trace, first, rows, ...)
    if is_done then return end
    if type(report) ~= 'table' then report = { report } end
    if report[1] == 'not enough memory' then request('outOfMemory') end
    insert(report, 1, tostring(row_at_work() - 1))
    request('rowFailed', report)
    first = row_at_work() + 1
  end
end

local function generate_loop(parameters, before, count, after)
  return guest.generate(
    'local at return function(first, rows, c, ' .. parameters .. ') for i = first, rows do at = i ' .. before,
    count, cell, after .. ' end end, function() return at end')
end

function guest.entries.functionTypes(argument_types, result_type)
  readers, returns_json = typed.readers_of(argument_types), result_type == 'JSON'
end

function guest.entries.constant(positions, columns)
  local position, value = positions[1], columns[1][1]
  constants[position] = value
  readers[position] = readers[position] and typed.constant_reader(readers[position], value)
end

local function with_result(hook)
  return returns_json and function(...) return typed.json_text((hook(...))) end or hook
end

local function same(state) return state end

-- `columns` lacks the arguments at `positions`, which rise.
local function add_constants(rows, columns, positions)
  for index = 1, #positions do
    local column, value = {}, constants[positions[index]]
    for i = 1, rows do column[i] = value end
    insert(columns, positions[index], column)
  end
end

function guest.entries.call(rows, columns, positions)
  add_constants(rows, columns, positions)
  if not loop then
    loop, current_row = generate_loop(
      'body, send, send_prepared', 'local value = body(', #columns, ') if send(value) then send_prepared(value) end')
  end
  local body = with_result(typed.with_arguments(guest.body, readers, 0))
  past_failures(loop, current_row, rows, columns, body, send_cell, send_prepared)
end

local function make_states(count)
  local init = guest.hooks.init
  for group = state_count + 1, init and count or 0 do states[group] = init() end
  if count > state_count then state_count = count end
end

function guest.entries.add(rows, columns, positions, groups, group_count)
  add_constants(rows, columns, positions)
  if not loop then
    loop, current_row = generate_loop(
      'groups, states, add', 'local g = groups[i] local s = add(states[g]' .. (#columns > 0 and ',' or ''),
      #columns, ') if s ~= nil then states[g] = s end')
  end
  make_states(group_count)
  past_failures(loop, current_row, rows, columns, groups, states, typed.with_arguments(guest.hooks.add, readers, 1))
end

function guest.entries.take(group_count)
  make_states(group_count)
  local taken, result, at = states, with_result(guest.hooks.result or same), 0
  states, state_count = {}, 0
  past_failures(function(first)
    for group = first, group_count do
      local value = taken[group]
      at, taken[group] = group, nil
      value = result(value)
      if send_cell(value) then send_prepared(value) end
    end
  end, function() return at end, group_count)
end
