local n, sum = tonumber(arg[1]), 0.0
for i = 1, n - 1 do
  local x = i
  for _ = 1, 6 do x = (i / x + x) * 0.5 end
  sum = sum + x
end
print(string.format("%.17g", sum))
