-- TYPED VALUES. The host sends a DECIMAL and JSON as text, and the types' names.
local guest = ...
local getmetatable, next, rawget, setmetatable, tonumber, type = getmetatable, next, rawget, setmetatable, tonumber, type
local pack, unpack = guest.table.pack, guest.table.unpack
local decode, encode, null = guest.json.decode, guest.json.encode, guest.json.null
local DECIMAL, decimal_of_cell, globals = guest.DECIMAL, guest.decimal_of_cell, guest.base
local to_number = DECIMAL.__index.to_number

local typed = { is_on = false }
guest.typed = typed

local function read_json(text) return decode(text, null) end

local READERS = {
  DECIMAL = decimal_of_cell,
  JSON = read_json,
  -- One above 2^63 - 1 comes as text.
  BIGINT = function(cell) return type(cell) == 'string' and decimal_of_cell(cell) or cell end,
}

-- Comes before the script's top level, which may use them.
function typed.add_globals()
  globals.Decimal = guest.Decimal
  -- Lua's own would give nil.
  globals.tonumber = guest.pinned(function(...)
    if getmetatable((...)) == DECIMAL then return to_number(...) end
    return tonumber(...)
  end)
end

function typed.turn_on()
  typed.is_on, guest.long_number = true, decimal_of_cell
  guest.request('typedValues')
end

-- By position: what makes a value of a cell that is not NULL, unless the cell is the value.
function typed.readers_of(type_names)
  local readers = {}
  for position = 1, #type_names do readers[position] = READERS[type_names[position]] end
  return readers
end

local function copy(value)
  if type(value) ~= 'table' or value == null or getmetatable(value) == DECIMAL then return value end
  local made = {}
  for key, item in next, value do made[key] = type(item) == 'table' and copy(item) or item end
  return setmetatable(made, getmetatable(value))
end

-- The reader of a constant argument parses it once. Each call gets a copy, which it may change.
function typed.constant_reader(read, constant)
  local value
  return function(cell)
    if cell ~= constant then return read(cell) end
    if value == nil then value = read(cell) end
    return copy(value)
  end
end

-- The hook as the loops call it. Its arguments after the first `skipped` are the routine's.
function typed.with_arguments(hook, readers, skipped)
  if next(readers) == nil then return hook end
  return function(...)
    local values = pack(...)
    for position, read in next, readers do
      local cell = values[skipped + position]
      if cell ~= nil then values[skipped + position] = read(cell) end
    end
    return hook(unpack(values, 1, values.n))
  end
end

-- What goes into the type JSON. Even a string is encoded.
function typed.json_text(value)
  if value ~= nil and value ~= null then return encode(value) end
end

-- For a procedure: a function that converts a row or a key in place, and one that gives the text of a JSON cell.
function typed.for_rows(names, type_names)
  local readers, current, texts = typed.readers_of(type_names), nil, {}

  local function read_row(row)
    current = row
    for position, read in next, readers do
      local name = names[position]
      local cell = row[name]
      if read == read_json then texts[name] = cell end
      if cell ~= nil then row[name] = read(cell) end
    end
    return row
  end

  -- JSON that the hook has left as it was keeps its text, and with it a JSON null and every digit of a fraction.
  local function json_cell(row, name, value)
    local text = row == current and rawget(row, name) ~= nil and texts[name]
    if not text then return typed.json_text(value) end
    local encoded = encode(value)
    return (encoded == text or encoded == encode(read_json(text))) and text or typed.json_text(value)
  end

  return read_row, json_cell
end
