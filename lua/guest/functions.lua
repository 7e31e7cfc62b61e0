-- Drives scalar functions and aggregates over rows.
local guest = ...
local send_cell, prepared_cell = guest.send_cell, guest.prepared_cell

local loop
local states, state_count = {}, 0

local function send_prepared(value)
  send_cell(prepared_cell(value, 'the result'), true)
end

local function cell(column)
  return 'c[' .. column .. '][i]'
end

function guest.entries.call(rows, columns)
  loop = loop or guest.generate(
    'return function(rows, c, body, send, send_prepared) for i = 1, rows do local value = body(',
    #columns, cell, ') if send(value) then send_prepared(value) end end end')
  loop(rows, columns, guest.body, send_cell, send_prepared)
end

local function make_states(count)
  local init = guest.hooks.init
  for group = state_count + 1, init and count or 0 do states[group] = init() end
  if count > state_count then state_count = count end
end

function guest.entries.add(rows, columns, groups, group_count)
  loop = loop or guest.generate(
    'return function(rows, c, groups, states, add) for i = 1, rows do local g = groups[i] local s = add(states[g]'
      .. (#columns > 0 and ',' or ''),
    #columns, cell, ') if s ~= nil then states[g] = s end end end')
  make_states(group_count)
  loop(rows, columns, groups, states, guest.hooks.add)
end

function guest.entries.take(group_count)
  make_states(group_count)
  local taken, result = states, guest.hooks.result
  states, state_count = {}, 0
  for group = 1, group_count do
    local value = taken[group]
    taken[group] = nil
    if result then value = result(value) end
    if send_cell(value) then send_prepared(value) end
  end
end
