local n, sum = tonumber(arg[1]), 0
for i = 1, n - 1 do
  local a, b = 832040, i
  repeat a, b = b, a % b until b == 0
  sum = sum + a
end
print(sum)
