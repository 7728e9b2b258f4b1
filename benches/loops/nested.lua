local n, sum = tonumber(arg[1]), 0
for i = 0, n - 1 do
  for j = 0, 3 do
    for k = 0, 2 do sum = sum + j * k end
  end
  sum = (sum + i) % 1000003
end
print(sum)
