local sum = 0.0
for line in io.lines() do
  sum = sum + tonumber(line)
end
io.write(string.format("%.3f", sum))
