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

local result, best = nil, math.huge
for _ = 1, tonumber(arg[3]) do
  local start = os.clock()
  result = programs[arg[1]](math.tointeger(arg[2]))
  best = math.min(best, os.clock() - start)
end
print(result, best)
