---@meta
-- Annotations for the Lua language server (LuaLS). Add this folder to `workspace.library`, and write
-- `---@param ctx rowhook.Context` above a hook.

---A cell. Dates, JSON, binary strings and DECIMALs of over 15 digits are strings, except under TYPED VALUES.
---@alias rowhook.Value nil|integer|number|string|rowhook.Decimal

---Cells by column name. A repeated name gets `_2`, `_3` and so on.
---@alias rowhook.Row table<string, any>

---@class rowhook.Column
---@field name string
---@field type string SQL text, such as `DECIMAL(10,2)`.
---@field nullable? boolean Of an input column.
---@field database? string Where an input column comes from, whatever aliases the query uses. Nil for an expression.
---@field table? string
---@field original_name? string

---@class rowhook.Context
---@field args rowhook.Value[] The call's arguments.
---@field columns rowhook.Column[] The input columns.
---@field output fun(columns: rowhook.Column[]) Sets the output columns, at any time before the first `emit`.
---@field emit fun(row: table) Sends a row as it is now, by name or as a list. What is missing is NULL.
---@field warn fun(...: any) Adds a warning to SHOW WARNINGS.
---@field stop fun() Reads no more input. `end_group` and `finish` still run.

---Calls `make(key)` the first time that a statement asks for a key, and gives that result ever after.
---@generic Key, Made
---@param key Key
---@param make fun(key: Key): Made
---@return Made
function once(key, make) end

json = {}

---Stands for null where nil would leave a hole.
json.null = {}

---@param value any
---@return string
function json.encode(value) end

---@param text string|nil
---@param null? any What a null becomes: nil by default, or for example `json.null`.
---@return any
function json.decode(text, null) end

---Marks a table as an object, so that it is encoded as `{}` when it is empty.
---@param fields? table
---@return table
function json.object(fields) end

---Set it at a script's top level to get TYPED VALUES.
---@type boolean?
typed_values = nil

---An exact decimal. `==` is true only between two Decimals: compare with a number through `cmp`.
---@class rowhook.Decimal
---@operator add(rowhook.Decimal|number|string): rowhook.Decimal
---@operator sub(rowhook.Decimal|number|string): rowhook.Decimal
---@operator mul(rowhook.Decimal|number|string): rowhook.Decimal
---@operator div(rowhook.Decimal|number|string): rowhook.Decimal
---@operator idiv(rowhook.Decimal|number|string): rowhook.Decimal
---@operator mod(rowhook.Decimal|number|string): rowhook.Decimal
---@operator pow(integer): rowhook.Decimal
---@operator unm: rowhook.Decimal
---@operator concat(any): string
---@field cmp fun(self: rowhook.Decimal, other: rowhook.Decimal|number|string): -1|0|1
---@field round fun(self: rowhook.Decimal, places?: integer): rowhook.Decimal Half away from zero.
---@field abs fun(self: rowhook.Decimal): rowhook.Decimal
---@field to_fixed fun(self: rowhook.Decimal, places?: integer): string
---@field to_number fun(self: rowhook.Decimal): number

---A global under TYPED VALUES, and otherwise `require 'decimal'`.
---@param value rowhook.Decimal|number|string
---@return rowhook.Decimal
function Decimal(value) end

---@class rowhook.Field
---@field name string
---@field type 'STRING'|'INTEGER'|'REAL'
---@field length? integer The maximum length, or the decimals of a real.

---In a mylua script: the call's arguments after the file's name.
---@type { num: integer, [integer]: rowhook.Value }
PARAMETERS = {}

---In a mylua script: the columns.
---@type { num: integer, [integer]: rowhook.Field }
FIELDS = {}

---In a mylua script's `end_of_records`: all rows, each a list of cells.
---@type { num: integer, [integer]: rowhook.Value[] }
ROWS = {}
