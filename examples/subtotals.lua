-- Sends a subtotal of a column after each group and a total at the end. The added column `line` tells them apart.
--   SELECT region, product, amount FROM sales ORDER BY id PROCEDURE LUA('subtotals.lua', 'amount') PARTITION BY region
typed_values = true

local column, subtotal, total

function init(ctx)
  local columns = { { name = 'line', type = 'VARCHAR(8)' } }
  for i, c in ipairs(ctx.columns) do
    if c.name == ctx.args[1] then
      column = c.name
      -- A sum needs more digits than its parts.
      c.type = c.type:gsub('^DECIMAL%(%d+', 'DECIMAL(65'):gsub('^%u*INT%f[%W]', 'BIGINT')
    end
    columns[i + 1] = c
  end
  if not column then error('give the name of the column to add up') end
  ctx.output(columns)
end

function begin_group(ctx, key)
  subtotal = nil
end

function row(ctx, r)
  local value = r[column]
  if type(value) == 'string' then error(value .. ' is not a number') end
  if value then subtotal, total = (subtotal or 0) + value, (total or 0) + value end
  r.line = 'row'
  ctx.emit(r)
end

function end_group(ctx, key)
  key.line, key[column] = 'subtotal', subtotal
  ctx.emit(key)
end

function finish(ctx)
  ctx.emit { line = 'total', [column] = total }
end
