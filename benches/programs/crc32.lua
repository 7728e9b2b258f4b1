local n, lookup, bytes = tonumber(arg[1]), {}, {}
for i = 0, 255 do
  local crc = i
  for _ = 1, 8 do
    if crc & 1 == 1 then crc = crc >> 1 ~ 0xEDB88320 else crc = crc >> 1 end
  end
  lookup[i] = crc
end
for i = 0, 4095 do bytes[i + 1] = i * i % 251 end
local crc = 0xFFFFFFFF
for _ = 1, n do
  for i = 1, 4096 do crc = lookup[(crc ~ bytes[i]) & 255] ~ crc >> 8 end
end
crc = crc ~ 0xFFFFFFFF
print(crc < 0x80000000 and crc or crc - 0x100000000)
