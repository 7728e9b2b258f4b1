-- For LuaJIT, which has no integer division.
local n, a, b, row, seed = tonumber(arg[1]), {}, {}, {}, 1
for i = 1, n do
  seed = (seed * 75 + 74) % 65537
  a[i], b[i], row[i] = seed % 4, math.floor(seed / 4) % 4, 0
end
for i = 1, n do
  local letter, diagonal, left = a[i], 0, 0
  for j = 1, n do
    local above = row[j]
    if letter == b[j] then
      left = diagonal + 1
    elseif above > left then
      left = above
    end
    row[j], diagonal = left, above
  end
end
print(row[n])
