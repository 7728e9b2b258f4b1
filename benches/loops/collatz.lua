local n, steps = tonumber(arg[1]), 0
for start = 1, n - 1 do
  local x = start
  while x ~= 1 do
    steps = steps + 1
    if x % 2 == 0 then x = x // 2 else x = x * 3 + 1 end
  end
end
print(steps)
