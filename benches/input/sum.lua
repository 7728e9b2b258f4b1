local sum = 0.0
for number in io.lines(nil, "*n") do
  sum = sum + number
end
io.write(string.format("%.3f", sum))
