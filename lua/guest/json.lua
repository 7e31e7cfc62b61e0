-- json.encode and json.decode. NULL is nil here too, so a null in an array leaves a hole; json.null fills one.
local guest = ...
local error, getmetatable, next, setmetatable, tonumber, tostring, type =
  error, getmetatable, next, setmetatable, tonumber, tostring, type
local byte, find, format, gsub, match, sub =
  guest.string.byte, guest.string.find, guest.string.format, guest.string.gsub, guest.string.match, guest.string.sub
local concat, sort = guest.table.concat, guest.table.sort
local huge, number_type = guest.math.huge, guest.math.type
local utf8_char, utf8_len = guest.utf8.char, guest.utf8.len

local MAX_DEPTH = 200
local ARRAY, OBJECT, DECIMAL = {}, {}, {}
local null = setmetatable({}, { __tostring = function() return 'null' end })
local ESCAPES = {
  ['"'] = '\\"', ['\\'] = '\\\\', ['\b'] = '\\b', ['\f'] = '\\f', ['\n'] = '\\n', ['\r'] = '\\r', ['\t'] = '\\t',
}
local UNESCAPES = { ['"'] = '"', ['\\'] = '\\', ['/'] = '/', b = '\b', f = '\f', n = '\n', r = '\r', t = '\t' }

local function escape(character)
  return ESCAPES[character] or format('\\u%04x', byte(character))
end

local function encode_string(text)
  if not utf8_len(text) then error('JSON cannot hold a string that is not UTF-8', 0) end
  return '"' .. gsub(text, '[\0-\31"\\]', escape) .. '"'
end

local function encode_number(number)
  if number_type(number) == 'integer' then return tostring(number) end
  if number ~= number or number == huge or number == -huge then error('JSON cannot hold ' .. tostring(number), 0) end
  for digits = 15, 16 do
    local text = format('%.' .. digits .. 'g', number)
    if tonumber(find(text, '[.e]') and text or text .. '.0') == number then return text end
  end
  return format('%.17g', number)
end

-- The length of a table that counts as an array, or nil.
local function array_length(value)
  local mark = getmetatable(value)
  if mark == OBJECT then return nil end
  local count, last = 0, 0
  for key in next, value do
    if number_type(key) ~= 'integer' or key < 1 then return nil end
    count = count + 1
    if key > last then last = key end
  end
  if mark == ARRAY or last <= 10 or last <= 2 * count then return last end
end

local function encode(value, depth)
  local kind = type(value)
  if kind == 'string' then return encode_string(value) end
  if kind == 'number' then return encode_number(value) end
  if kind == 'boolean' then return tostring(value) end
  if value == nil or value == null then return 'null' end
  if kind ~= 'table' then error('JSON cannot hold a ' .. kind, 0) end
  if getmetatable(value) == DECIMAL then return value.digits end
  if depth > MAX_DEPTH then error('a table holds itself, or is nested over ' .. MAX_DEPTH .. ' deep', 0) end
  local parts, length = {}, array_length(value)
  if length then
    for i = 1, length do parts[i] = encode(value[i], depth + 1) end
    return '[' .. concat(parts, ',') .. ']'
  end
  for key, item in next, value do
    local name = type(key) == 'number' and encode_number(key) or key
    if type(name) ~= 'string' then error('JSON cannot have a ' .. type(key) .. ' as a key', 0) end
    parts[#parts + 1] = encode_string(name) .. ':' .. encode(item, depth + 1)
  end
  sort(parts)
  return '{' .. concat(parts, ',') .. '}'
end

local function refuse(at)
  error('invalid JSON at byte ' .. at, 0)
end

local function skip_space(text, at)
  return find(text, '[^ \t\r\n]', at) or #text + 1
end

local function decode_escape(text, at)
  local plain = UNESCAPES[sub(text, at + 1, at + 1)]
  if plain then return plain, at + 2 end
  local code = tonumber(match(text, '^\\u(%x%x%x%x)', at) or refuse(at), 16)
  if code < 0xD800 or code > 0xDFFF then return utf8_char(code), at + 6 end
  local low = tonumber(code < 0xDC00 and match(text, '^\\u([dD][c-fC-F]%x%x)', at + 6) or refuse(at), 16)
  return utf8_char(0x10000 + (code - 0xD800) * 0x400 + low - 0xDC00), at + 12
end

local function decode_string(text, at)
  if sub(text, at, at) ~= '"' then refuse(at) end
  local parts = {}
  at = at + 1
  while true do
    local stop = find(text, '[\0-\31"\\]', at) or refuse(#text + 1)
    local mark = sub(text, stop, stop)
    parts[#parts + 1] = sub(text, at, stop - 1)
    if mark == '"' then return concat(parts), stop + 1 end
    if mark ~= '\\' then refuse(stop) end
    parts[#parts + 1], at = decode_escape(text, stop)
  end
end

local function decode_number(text, at)
  local whole = match(text, '^-?0', at) or match(text, '^-?%d+', at) or refuse(at)
  local digits = whole .. (match(text, '^%.%d+', at + #whole) or '')
  digits = digits .. (match(text, '^[eE][+-]?%d+', at + #digits) or '')
  local number = tonumber(digits)
  -- A whole number beyond the engine's integers stays exact, like a cell: as a float if it can.
  if digits == whole and tostring(number) ~= whole then
    number = #whole <= 15 and tonumber(whole .. '.0') or guest.long_number(whole)
  end
  return number, at + #digits
end

local function decode(text, at, null_value, depth)
  local first = sub(text, at, at)
  if first == '"' then return decode_string(text, at) end
  if first ~= '[' and first ~= '{' then
    local word = match(text, '^%a+', at)
    if word == 'null' then return null_value, at + 4 end
    if word == 'true' or word == 'false' then return word == 'true', at + #word end
    return decode_number(text, at)
  end
  if depth > MAX_DEPTH then error('JSON is nested over ' .. MAX_DEPTH .. ' deep', 0) end
  local is_array = first == '['
  local result, last, count = setmetatable({}, is_array and ARRAY or OBJECT), is_array and ']' or '}', 0
  at = skip_space(text, at + 1)
  if sub(text, at, at) == last then return result, at + 1 end
  while true do
    count = count + 1
    local key = count
    if not is_array then
      key, at = decode_string(text, at)
      at = skip_space(text, at)
      if sub(text, at, at) ~= ':' then refuse(at) end
      at = skip_space(text, at + 1)
    end
    result[key], at = decode(text, at, null_value, depth + 1)
    at = skip_space(text, at)
    if sub(text, at, at) == last then return result, at + 1 end
    if sub(text, at, at) ~= ',' then refuse(at) end
    at = skip_space(text, at + 1)
  end
end

local pinned = guest.pinned

-- `DECIMAL` is the metatable of a Decimal. `long_number` takes the digits of a number that no Lua number holds.
guest.DECIMAL, guest.number_text, guest.long_number = DECIMAL, encode_number, tostring

guest.json = {
  null = null,
  encode = pinned(function(value) return encode(value, 1) end),
  decode = pinned(function(text, null_value)
    if text == nil then return nil end
    if type(text) ~= 'string' then error('json.decode takes a string, not a ' .. type(text), 0) end
    local value, at = decode(text, skip_space(text, 1), null_value, 1)
    if skip_space(text, at) <= #text then refuse(at) end
    return value
  end),
  object = function(fields) return setmetatable(fields or {}, OBJECT) end,
}
