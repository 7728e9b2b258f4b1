-- For LuaJIT, which has no integer division.
local floor = math.floor
local n, items, seed = tonumber(arg[1]), {}, 1
for i = 1, n do
  seed = (seed * 1021 + 24631) % 2097143
  items[i] = seed
end
local function quicksort(items, low, high)
  while low < high do
    local pivot, i, j = items[floor((low + high) / 2)], low, high
    while i <= j do
      while items[i] < pivot do i = i + 1 end
      while items[j] > pivot do j = j - 1 end
      if i <= j then
        items[i], items[j] = items[j], items[i]
        i, j = i + 1, j - 1
      end
    end
    quicksort(items, low, j)
    low = i
  end
end
quicksort(items, 1, n)
local sum = 0
for i = 1, n do sum = (sum * 31 + items[i]) % 1000003 end
print(sum)
