local n, count = tonumber(arg[1]), 0
local columns, rising, falling = {}, {}, {}
for i = 1, 2 * n do columns[i], rising[i], falling[i] = false, false, false end
local function place(row)
  if row > n then
    count = count + 1
    return
  end
  for column = 1, n do
    if not (columns[column] or rising[row + column] or falling[row - column + n]) then
      columns[column], rising[row + column], falling[row - column + n] = true, true, true
      place(row + 1)
      columns[column], rising[row + column], falling[row - column + n] = false, false, false
    end
  end
end
place(1)
print(count)
