---@meta crypto
-- Annotations for `require 'crypto'`.
local crypto = {}

---@param algorithm string Such as `md5`, `sha1`, `sha256` or `sha3-256`.
---@param data string
---@param is_raw? boolean Gives bytes in place of hex.
---@return string
function crypto.hash(algorithm, data, is_raw) end

---@param algorithm string
---@param key string
---@param data string
---@param is_raw? boolean Gives bytes in place of hex.
---@return string
function crypto.hmac(algorithm, key, data, is_raw) end

---@return string
function crypto.random_uuid() end

return crypto
