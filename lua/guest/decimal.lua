-- Exact decimals. Each holds its digits as text, and the host computes.
local guest = ...
local error, getmetatable, next, setmetatable, tonumber, tostring, type =
  error, getmetatable, next, setmetatable, tonumber, tostring, type
local find, gsub, match, rep = guest.string.find, guest.string.gsub, guest.string.match, guest.string.rep
local pinned, request, number_text = guest.pinned, guest.request, guest.number_text

local methods = {}
local meta = guest.DECIMAL
meta.__name, meta.__index = 'Decimal', methods

local function made(digits)
  return setmetatable({ digits = digits }, meta)
end

local function digits_of(value)
  local kind = type(value)
  if kind == 'table' and getmetatable(value) == meta then return value.digits end
  if kind == 'string' then return value end
  if kind == 'number' and value - value == 0 then return number_text(value) end
  error('a Decimal cannot be made of ' .. (kind == 'number' and tostring(value) or 'a ' .. kind .. ' value'), 0)
end

local function compute(operation, a, b)
  return request('decimal', { operation, digits_of(a), digits_of(b) })[2]
end

for _, operation in next, { 'add', 'sub', 'mul', 'div', 'idiv', 'mod', 'pow' } do
  meta['__' .. operation] = function(a, b) return made(compute(operation, a, b)) end
end

local function part(value)
  local kind = type(value)
  if kind == 'string' or kind == 'number' then return value end
  return getmetatable(value) == meta and value.digits or error('attempt to concatenate a ' .. kind .. ' value', 0)
end

function meta.__unm(a) return made(compute('sub', 0, a)) end
function meta.__eq(a, b) return getmetatable(a) == getmetatable(b) and a.digits == b.digits end
function meta.__lt(a, b) return compute('cmp', a, b) == '-1' end
function meta.__le(a, b) return compute('cmp', a, b) ~= '1' end
function meta.__concat(a, b) return part(a) .. part(b) end
function meta.__tostring(a) return a.digits end

methods.cmp = pinned(function(a, b) return tonumber(compute('cmp', a, b)) end)
methods.round = pinned(function(a, places) return made(compute('round', a, places or 0)) end)
methods.abs = pinned(function(a) return made((gsub(a.digits, '^-', ''))) end)
methods.to_number = pinned(function(a) return tonumber(find(a.digits, '.', 1, true) and a.digits or a.digits .. '.0') end)
methods.to_fixed = pinned(function(a, places)
  local whole, fraction = match(compute('round', a, places or 0), '^([^.]*)%.?(.*)')
  return (places or 0) > 0 and whole .. '.' .. fraction .. rep('0', places - #fraction) or whole
end)

guest.Decimal = pinned(function(value) return made(compute('add', value, 0)) end)

-- Takes a number as the database prints it, and so needs no help from the host.
function guest.decimal_of_cell(text)
  if find(text, '^0%d') or find(text, '^-0') then return made(compute('add', text, 0)) end
  return made(find(text, '.', 1, true) and gsub(text, '%.?0*$', '', 1) or text)
end
