local read, write = io.read, io.write
local byte = read(1)
while byte do
  write(byte)
  byte = read(1)
end
