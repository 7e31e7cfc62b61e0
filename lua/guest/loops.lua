-- What the loops over rows have in common.
local guest = ...
local error, getmetatable, load, type = error, getmetatable, load, type
local concat, encode, null = guest.table.concat, guest.json.encode, guest.json.null

-- The functions that the host can call, by name.
guest.entries = {}

-- A value as the host takes it: nil, a boolean, a number, a string, or a list that holds JSON text.
function guest.prepared_cell(value, place)
  local kind = type(value)
  if value == null then return nil end
  if kind == 'table' then return getmetatable(value) == guest.DECIMAL and value.digits or { encode(value) } end
  if kind == 'function' or kind == 'thread' then error(place .. ' cannot be a ' .. kind, 0) end
  return value
end

-- Runs the chunk `<before> item(1), item(2), … <after>`. Code made for the columns at hand needs no loop over them.
function guest.generate(before, count, item, after)
  local items = {}
  for column = 1, count do items[column] = item(column) end
  return load(before .. concat(items, ',') .. after, '=rowhook', 't', {})()
end
