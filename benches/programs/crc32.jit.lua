-- For LuaJIT, whose bit operations are functions.
local band, bnot, bxor, rshift = bit.band, bit.bnot, bit.bxor, bit.rshift
local n, lookup, bytes = tonumber(arg[1]), {}, {}
for i = 0, 255 do
  local crc = i
  for _ = 1, 8 do
    if band(crc, 1) == 1 then crc = bxor(rshift(crc, 1), 0xEDB88320) else crc = rshift(crc, 1) end
  end
  lookup[i] = crc
end
for i = 0, 4095 do bytes[i + 1] = i * i % 251 end
local crc = -1
for _ = 1, n do
  for i = 1, 4096 do crc = bxor(lookup[band(bxor(crc, bytes[i]), 255)], rshift(crc, 8)) end
end
print(bnot(crc))
