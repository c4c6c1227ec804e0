-- `lua programs.lua NAME N RUNS` prints the result, and the seconds of the fastest run.
local programs = {}

local function fibonacci(n)
  if n < 2 then return n end
  return fibonacci(n - 1) + fibonacci(n - 2)
end
programs.fibonacci = fibonacci

local function ack(m, n)
  if m == 0 then return n + 1 end
  if n == 0 then return ack(m - 1, 1) end
  return ack(m - 1, ack(m, n - 1))
end
function programs.ackermann(n) return ack(3, n) end

function programs.arithmetic(n)
  local total = 0
  for i = 0, n - 1 do total = (total + i * i) % 1000003 end
  return total
end

function programs.sieve(n)
  local crossed, primes = {}, 0
  for i = 1, n do crossed[i] = 0 end
  for i = 2, n do
    if crossed[i] == 0 then
      primes = primes + 1
      for j = i * i, n, i do crossed[j] = 1 end
    end
  end
  return primes
end

local function sum(n, total)
  if n == 0 then return total end
  return sum(n - 1, total + n)
end
function programs.tail(n) return sum(n, 0) end

local function iterate(n, f, x)
  if n == 0 then return x end
  return iterate(n - 1, f, f(x))
end
local function twice(f) return function(x) return f(f(x)) end end
function programs.iteration(n) return iterate(n, twice(function(x) return (3 * x + 1) % 1000003 end), 1) end

function programs.bodies(n)
  local sqrt, all = math.sqrt, {}
  for t = 0, 9 do
    local cos, sin = math.cos(t), math.sin(t)
    all[t + 1] = {3 * cos, 3 * sin, 0.1 * t, -0.4 * sin, 0.4 * cos, 0.0, 1 / (1 + t)}
  end
  for _ = 1, n do
    for i = 1, #all do
      local body, ax, ay, az = all[i], 0.0, 0.0, 0.0
      local x, y, z = body[1], body[2], body[3]
      for j = 1, #all do
        local other = all[j]
        local dx, dy, dz = other[1] - x, other[2] - y, other[3] - z
        local square = dx * dx + dy * dy + dz * dz + 0.5
        local scale = other[7] / (square * sqrt(square))
        ax, ay, az = ax + dx * scale, ay + dy * scale, az + dz * scale
      end
      body[4], body[5], body[6] = body[4] + 0.001 * ax, body[5] + 0.001 * ay, body[6] + 0.001 * az
    end
    for i = 1, #all do
      local body = all[i]
      body[1], body[2], body[3] = body[1] + 0.001 * body[4], body[2] + 0.001 * body[5], body[3] + 0.001 * body[6]
    end
  end
  local total = 0.0
  for _, body in ipairs(all) do total = total + body[1] * body[1] + body[2] * body[2] + body[3] * body[3] end
  return math.floor(1000 * total)
end

function programs.lists(n)
  local numbers, mapped, total = {}, {}, 0
  for i = 1, n do numbers[i] = (i - 1) % 1000 end
  for i = 1, n do mapped[i] = 3 * numbers[i] + 1 end
  for i = 1, n do total = total + mapped[i] end
  return total
end

local result, best = nil, math.huge
for _ = 1, tonumber(arg[3]) do
  local start = os.clock()
  result = programs[arg[1]](tonumber(arg[2]))
  best = math.min(best, os.clock() - start)
end
print(string.format("%d", result), best)
