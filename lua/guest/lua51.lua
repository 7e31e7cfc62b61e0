-- Lua 5.1's library, for which mylua's scripts were written. It had one type of number.
local guest = ...
local next, select, tostring, type = next, select, tostring, type
local format, gmatch, concat, unpack = guest.string.format, guest.string.gmatch, guest.table.concat, guest.table.unpack
local max, modf, number_type = guest.math.max, guest.math.modf, guest.math.type
local globals, pinned = guest.base, guest.pinned

local lua51 = {}
guest.lua51 = lua51

local function each(iterate)
  return function(list, visit)
    for key, value in iterate(list) do
      local result = visit(key, value)
      if result ~= nil then return result end
    end
  end
end

local OLD_NAMES = {
  [globals] = { unpack = table.unpack, loadstring = load },
  [math] = { mod = math.fmod, pow = function(a, b) return a ^ b end, log10 = function(x) return math.log(x, 10) end },
  [string] = { gfind = string.gmatch },
  [table] = {
    getn = function(list) return #list end, foreach = each(pairs), foreachi = each(ipairs),
    maxn = function(list)
      local last = 0
      for key in next, list do last = type(key) == 'number' and max(last, key) or last end
      return last
    end,
  },
}

local function whole(value)
  return number_type(value) == 'float' and (modf(value)) or value
end

local function printed(value)
  return number_type(value) == 'float' and format('%.14g', value) or value
end

-- By the letter of a directive, such as the `d` of `%5d`.
local converters = { d = whole, i = whole, c = whole, o = whole, x = whole, X = whole }

local function lenient_format(pattern, ...)
  local values, position = { ... }, 0
  for letter in gmatch(type(pattern) == 'string' and pattern or '', '%%[-+ #%d.]*(.)') do
    if letter ~= '%' then position = position + 1 end
    if converters[letter] then values[position] = converters[letter](values[position]) end
  end
  return format(pattern, unpack(values, 1, select('#', ...)))
end

-- Only turns errors into results, so it is safe also for a script that proves to be no mylua script.
function lua51.accept()
  for library, fields in next, OLD_NAMES do
    for name, value in next, fields do library[name] = library[name] or value end
  end
  local rep, sub = string.rep, string.sub
  string.rep = pinned(function(text, count, ...) return rep(text, whole(count), ...) end)
  string.sub = pinned(function(text, first, last) return sub(text, whole(first), whole(last)) end)
  string.format = pinned(lenient_format)
end

-- 3.0 prints as 3. The operator `..` cannot be changed.
function lua51.print_numbers()
  converters.s = printed
  if globals.tostring == tostring then
    globals.tostring = function(value) return tostring(printed(value)) end
  end
  if table.concat ~= concat then return end
  table.concat = function(list, separator, first, last)
    if type(list) ~= 'table' then return concat(list) end
    local texts = {}
    first, last = first or 1, last or #list
    for position = first, last do
      texts[position] = printed(list[position])
      if texts[position] == nil then break end
    end
    return concat(texts, separator, first, last)
  end
end
