-- All that a script has of `os`: the clock and the calendar. They are in UTC, so that every host gives the same answer.
local guest = ...
local error, tonumber, type = error, tonumber, type
local format, gsub, sub = guest.string.format, guest.string.gsub, guest.string.sub
local floor = guest.math.floor

local DAYS = { 'Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday' }
local MONTHS = {
  'January', 'February', 'March', 'April', 'May', 'June',
  'July', 'August', 'September', 'October', 'November', 'December',
}
local COMPOSITES = {
  c = '%a %b %e %H:%M:%S %Y', D = '%m/%d/%y', F = '%Y-%m-%d', R = '%H:%M',
  T = '%H:%M:%S', x = '%m/%d/%y', X = '%H:%M:%S',
}
local CONSTANTS = { ['%'] = '%', n = '\n', t = '\t', z = '+0000', Z = 'UTC' }

-- Days from 1970-01-01 to the first of a month, which may lie outside 1 to 12. Years begin in March here.
local function days_to(year, month)
  year, month = year + (month - 3) // 12, (month - 3) % 12
  return 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 - 719468
end

local function fields_of(time)
  local days, seconds = floor(time / 86400), floor(time % 86400)
  local year = 1970 + floor(days / 365.2425) - 1
  while days_to(year + 1, 1) <= days do year = year + 1 end
  local month = 1
  while days_to(year, month + 1) <= days do month = month + 1 end
  return {
    year = year, month = month, day = days - days_to(year, month) + 1,
    hour = seconds // 3600, min = seconds // 60 % 60, sec = seconds % 60,
    wday = (days + 4) % 7 + 1, yday = days - days_to(year, 1) + 1, isdst = false,
  }
end

local function now()
  return tonumber(guest.request('clock')[2])
end

local function time(date)
  if date == nil then return floor(now()) end
  local function field(name, default)
    return floor(tonumber(date[name]) or default or error("field '" .. name .. "' is missing in the date table", 0))
  end
  local days = days_to(field('year'), field('month')) + field('day') - 1
  -- In floats, which stay exact past 2038 where integers have 32 bits.
  return floor(days * 86400.0 + field('hour', 12) * 3600.0 + field('min', 0) * 60.0 + field('sec', 0))
end

local function format_date(pattern, d)
  local numbers = {
    d = d.day, H = d.hour, I = (d.hour + 11) % 12 + 1, m = d.month, M = d.min, S = d.sec, y = d.year % 100,
  }
  local texts = {
    a = sub(DAYS[d.wday], 1, 3), A = DAYS[d.wday], b = sub(MONTHS[d.month], 1, 3), B = MONTHS[d.month],
    e = format('%2d', d.day), j = format('%03d', d.yday), p = d.hour < 12 and 'AM' or 'PM',
    u = (d.wday + 5) % 7 + 1, w = d.wday - 1, Y = format('%04d', d.year),
  }
  return (gsub(pattern, '%%(.?)', function(letter)
    if numbers[letter] then return format('%02d', numbers[letter]) end
    if COMPOSITES[letter] then return format_date(COMPOSITES[letter], d) end
    return texts[letter] or CONSTANTS[letter] or error("os.date does not know '%" .. letter .. "'", 0)
  end))
end

local function date(pattern, at)
  if at == nil then at = now() end
  if type(at) ~= 'number' or not (at > -1e13 and at < 1e13) then error('os.date takes a time in seconds', 0) end
  pattern = gsub(pattern or '%c', '^!', '')
  if pattern == '*t' then return fields_of(at) end
  return format_date(pattern, fields_of(at))
end

local function difftime(later, earlier)
  return later + 0.0 - earlier
end

guest.os = { time = guest.pinned(time), date = guest.pinned(date), clock = now, difftime = difftime }
