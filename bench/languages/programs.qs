// Q# has no tail calls, so `tail` and `iteration` are loops.
function fibonacci(n : Int) : Int { n < 2 ? n | fibonacci(n - 1) + fibonacci(n - 2) }

function ack(m : Int, n : Int) : Int {
    if m == 0 { n + 1 } elif n == 0 { ack(m - 1, 1) } else { ack(m - 1, ack(m, n - 1)) }
}
function ackermann(n : Int) : Int { ack(3, n) }

function arithmetic(n : Int) : Int {
    mutable total = 0;
    for i in 0..n - 1 { total = (total + i * i) % 1000003; }
    total
}

function sieve(n : Int) : Int {
    mutable crossed = [0, size = n + 1];
    mutable primes = 0;
    for i in 2..n {
        if crossed[i] == 0 {
            primes += 1;
            for j in i * i..i..n { crossed[j] = 1; }
        }
    }
    primes
}

function tail(n : Int) : Int {
    mutable total = 0;
    for i in n..-1..1 { total += i; }
    total
}

function twice(f : Int -> Int) : Int -> Int { x -> f(f(x)) }
function iteration(n : Int) : Int {
    let f = twice(x -> (3 * x + 1) % 1000003);
    mutable x = 1;
    for _ in 1..n { x = f(x); }
    x
}

operation feedback(n : Int) : Int {
    use r = Qubit[3];
    mutable ones = 0;
    for _ in 1..n {
        H(r[0]); CNOT(r[0], r[1]); CNOT(r[1], r[2]);
        if M(r[0]) == One { X(r[0]); X(r[1]); X(r[2]); ones += 1; }
    }
    ones
}
