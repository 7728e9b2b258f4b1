local n, sum = tonumber(arg[1]), 0
local function ackermann(m, k)
  if m == 0 then return k + 1 end
  if k == 0 then return ackermann(m - 1, 1) end
  return ackermann(m - 1, ackermann(m, k - 1))
end
for _ = 1, n do sum = sum + ackermann(3, 8) end
print(sum)
