local n, grid, following, seed = tonumber(arg[1]), {}, {}, 1
for at = 1, 16900 do grid[at], following[at] = 0, 0 end
for y = 1, 128 do
  for x = 2, 129 do
    seed = (seed * 75 + 74) % 65537
    grid[y * 130 + x] = seed % 2
  end
end
for _ = 1, n do
  for y = 1, 128 do
    for x = 2, 129 do
      local at = y * 130 + x
      local around = grid[at - 131] + grid[at - 130] + grid[at - 129] + grid[at - 1]
        + grid[at + 1] + grid[at + 129] + grid[at + 130] + grid[at + 131]
      if around == 3 or around == 2 and grid[at] == 1 then
        following[at] = 1
      else
        following[at] = 0
      end
    end
  end
  grid, following = following, grid
end
local alive = 0
for at = 1, 16900 do alive = alive + grid[at] end
print(alive)
