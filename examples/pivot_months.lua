-- Takes a label, a month (1 to 12) and a value, and makes a column of each month. It has mylua's hooks.
--   SELECT region, MONTH(sold_on), amount FROM sales PROCEDURE LUA('pivot_months.lua')
local MONTHS = { 'Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec' }

function change_columns()
  if FIELDS.num ~= 3 then error('select a label, a month and a value') end
  local value = FIELDS[3]
  FIELDS.num = 1 + #MONTHS
  for month, name in ipairs(MONTHS) do
    FIELDS[1 + month] = { name = name, type = value.type, length = value.length }
  end
end

function end_of_records()
  local sums, by_label = { num = 0 }, {}
  for i = 1, ROWS.num do
    local label, month, value = ROWS[i][1], ROWS[i][2], ROWS[i][3]
    if not MONTHS[month] then error(tostring(month) .. ' is no month') end
    -- nil cannot be a key.
    local key = label == nil and MONTHS or label
    if not by_label[key] then
      sums.num = sums.num + 1
      sums[sums.num] = { label }
      by_label[key] = sums[sums.num]
    end
    if value then by_label[key][1 + month] = (by_label[key][1 + month] or 0) + value end
  end
  ROWS = sums
end
