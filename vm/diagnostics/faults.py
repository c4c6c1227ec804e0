"""Everything that can go wrong while a program runs."""

from .errors import SEE_HINT, WARNING, InputError, LimitError, Message, RunError

PRED_OF_ZERO = Message(
    "E0501",
    RunError,
    "`pred 0` has no value",
    hint="a Nat is never negative; `monus n 1` stops at 0",
    cause="`pred` was applied to 0, and a `Nat` is never negative. A recursion may lack its base case.",
    remedy="Test for 0 first, or write `monus n 1`, which stops at 0.",
)
NEGATIVE = Message(
    "E0502",
    RunError,
    "{left} - {right} is negative",
    hint="a Nat is never negative; an Int may be, as in `1 - 2 * int m`, and `monus a b` stops at 0",
    cause="A `Nat` was subtracted from a smaller one. That fails even in the middle of a sum, as in `a - b + c`. "
    "As a `Nat`, `-1` is `0 - 1`.",
    remedy="Add before subtracting, write `monus a b` to stop at 0, or compute with `Int`s.",
)
DIVISION_BY_ZERO = Message(
    "E0503",
    RunError,
    "division by zero",
    cause="The divisor of `/` or `%`, or the modulus of `powmod`, was 0. "
    "Between OpenQASM constants this is found while compiling, with exit status 3.",
    remedy="Test the divisor before dividing.",
)
NOT_FINITE = Message(
    "E0504",
    RunError,
    "`{term}` is not a finite Real",
    cause="An operation on `Real`s overflowed or left its domain, as in `ln 0` or `sqrt (-1)`. "
    "On OpenQASM constants this is found while compiling, with exit status 3.",
    remedy="Keep the operand in range. "
    "Rounding can push an argument of `acos` or `sqrt` just outside it, so clamp that first.",
)
NEGATIVE_FLOOR = Message(
    "E0505",
    RunError,
    "`floor ({real})` is negative",
    hint="a Nat is never negative",
    cause="`floor` gives a `Nat`, and was applied to a `Real` below 0.",
    remedy="Test the sign first, or add an offset that makes the number non-negative.",
)
INDEX_PAST_END = Message(
    "E0506",
    RunError,
    "index {index} is past the end of an array of {length}",
    hint="indices start at 0",
    cause="An array was indexed at or beyond its length.",
    remedy="Keep the index from 0 to `N - 1` for `cnew a[N]`, or make the array longer.",
)
PAST_END_OF_LIST = Message(
    "E0521",
    RunError,
    "{what} is past the end of a list of {length}",
    hint="indices start at 0, and a range leaves out its end",
    cause="A list was indexed or updated at or beyond its length, or a range of it ends beyond its length.",
    remedy="Keep an index below `length xs`, and the end of a range at most that.",
)
UNEQUAL_LENGTHS = Message(
    "E0522",
    RunError,
    "`zip` needs lists of equal lengths, but they have {left} and {right} items",
    cause="`zip` pairs the items of two lists, and drops none.",
    remedy="Cut the longer list first, as in `zip xs ys[0..length xs]`.",
)
NOT_A_NAT = Message(
    "E0523",
    RunError,
    "`nat ({number})` has no value",
    hint="a Nat is never negative",
    cause="`nat` was applied to an `Int` below 0.",
    remedy="Test the sign first, or write `nat (abs n)` or `nat (n % m)`.",
)
NEGATIVE_EXPONENT = Message(
    "E0524",
    RunError,
    "an `Int` cannot be raised to the negative power {exponent}",
    hint="`pow` on `Real`s takes any exponent",
    cause="`pow` on `Int`s gives an `Int`, so its exponent may not be below 0.",
    remedy="Convert both with `real`.",
)
NOT_A_PROBABILITY = Message(
    "E0525",
    RunError,
    "`chance` needs a probability from 0 to 1, not {probability}",
    cause="The argument of `chance` is below 0 or above 1, perhaps only by a rounding error.",
    remedy="Hold it within bounds: `chance (min 1 (max 0 p))`.",
)
NOTHING_TO_PICK = Message(
    "E0526",
    RunError,
    "`uniform 0` has no value",
    hint="`uniform n` is a Nat below `n`",
    cause="`uniform` was asked to choose among no numbers, as for an empty list.",
    remedy="Test for 0 first.",
)
ESCAPE = Message(
    "E0507",
    RunError,
    "a {kind} leaves the scope that made it",
    hint="it ends with the body of its `cnew` or `qnew`; make it further out, or return what you read from it",
    cause="The value of a `cnew` or `qnew` is its own variable or register, or a part of it, which ends with that "
    "body.",
    remedy="Make it further out and pass it in, or return what you read or measure from it.",
)
FAILED = Message(
    "E0508",
    RunError,
    "{text}",
    cause="The program reached a `fail`, and the message is its text. "
    "An OpenQASM program also fails this way when a run-time check does, as on an index out of range.",
    remedy="Look at the condition that leads to the marked place, and at the program's arguments.",
)
UNEQUAL_WIDTHS = Message(
    "E0510",
    RunError,
    "`::` joins circuits of unequal widths, {left} and {right}",
    hint="widen the narrower one with `|| idle n`",
    cause="Circuits in series act on the same wires, but these two have different numbers of them.",
    remedy=SEE_HINT,
)
WIRE_OUT_OF_RANGE = Message(
    "E0511",
    RunError,
    "wire {wire} is out of range for a width of {width}",
    hint="wires start at 0",
    cause="A view such as `r[i]`, or the list of a `place`, names a wire that does not exist.",
    remedy="Number the wires from 0 to the width less 1. A view of a view counts within the inner view.",
)
WIRE_TWICE = Message(
    "E0512",
    RunError,
    "wire {wire} is listed twice",
    cause="A view or the list of a `place` names one wire twice, as `r[i, j]` does when `i` equals `j`.",
    remedy="Make the wires distinct, or skip that case with `when i != j`.",
)
QUBIT_TWICE = Message(
    "E0527",
    RunError,
    "{qubit} comes twice",
    cause="Two views that share a qubit were joined by `++`, perhaps as one was passed for two parameters.",
    remedy="Give views that do not overlap.",
)
MEASURED_IN_FUNCTOR = Message(
    "E0528",
    RunError,
    "cannot {verb} {registers} inside {functor}",
    hint="only gates can be undone, controlled or made a circuit; an argument that measures needs a `val` outside",
    cause="The command of `adjoint`, `controlled` or `circuit`, or the first of `within`, measures or resets.",
    remedy="Measure before or after it, or in the second command of a `within`.",
)
CONTROL_TOUCHED = Message(
    "E0529",
    RunError,
    "{qubit} is a control of `controlled`, so its command may not use it",
    cause="The command of `controlled r` applies a gate to a qubit of `r`, or takes it as a control again.",
    remedy="Copy the control into a scratch qubit, or leave that qubit out of `r`.",
)
# For the `register` of the next, where the user never wrote its name.
LIBRARY_SCRATCH = "{register}, scratch of this library procedure,"
FOREIGN_REGISTER = Message(
    "E0530",
    RunError,
    "{register} is used inside {functor}, which has only its own wires",
    hint="a circuit has no scratch; give it more wires, or keep the procedure and use `adjoint` and `controlled`",
    cause="The procedure of `circuit n p` applies a gate to any register but its argument, even one that it makes. "
    "The procedures of `std/modular` make such scratch.",
    remedy=SEE_HINT,
)
DIRTY_SCRATCH = Message(
    "E0531",
    RunError,
    "the scratch register{register}, made{place}, is not back at |0…0⟩ when it ends",
    hint="undo what was done to it, as `within A B` undoes `A`",
    cause="A register that is made inside `adjoint`, `controlled` or the first command of `within` ends in another "
    "state, with a probability above 1e-16, or 1e-8 in single precision.",
    remedy="Undo the gates on it before it ends, or make it outside.",
)
NOT_PAULI = Message(
    "E0532",
    RunError,
    "a Pauli product has only `X`, `PauliY` and `Z`, but this has {found}",
    hint='write one as `X || Id || Z`, or as `pauli "XIZ"`',
    cause="The circuit for `rotation` or `measure_pauli` has another gate, noise, a control, or two gates on a wire.",
    remedy=SEE_HINT,
)
PAULI_WIDTH = Message(
    "E0533",
    RunError,
    "the Pauli product has width {width}, and the register has width {qubits}",
    cause="`measure_pauli` was given a product and a register of different widths.",
    remedy="Pad the product with `Id`, or measure a view.",
)
PLACE_MISMATCH = Message(
    "E0513",
    RunError,
    "`place` lists {listed} wire(s) for a circuit of width {width}",
    cause="The list of a `place` says where each wire of the circuit goes, but its length is not the circuit's width.",
    remedy="List one wire for each wire of the circuit; `csize C` gives their number.",
)
ORACLE_OVERFLOW = Message(
    "E0514",
    RunError,
    "the oracle's function gives {value} at {input}, which does not fit in {outputs} bit(s)",
    cause="In `oracle n m f`, some value of `f` is 2^m or more, so the output wires cannot hold it.",
    remedy="Raise `m`, or reduce the value with `% pow 2 m`.",
)
PERMUTATION_OVERFLOW = Message(
    "E0515",
    RunError,
    "the function is no bijection on {inputs} bit(s): it gives {value} at {input}",
    cause="In `permutation n f`, some value of `f` is 2^n or more, so it is no basis state of `n` wires.",
    remedy="Reduce the value with `% pow 2 n`, or use more wires.",
)
NOT_A_BIJECTION = Message(
    "E0516",
    RunError,
    "the function is no bijection: it gives {value} at both {first} and {second}",
    cause="In `permutation n f`, two inputs have the same value, so the circuit would not be unitary.",
    remedy="Make `f` one-to-one on all 2^n inputs, mapping unused ones to themselves. "
    "`oracle` takes a function that is not.",
)
NOT_A_POWER_OF_TWO = Message(
    "E0540",
    RunError,
    "`{kind}` has {length:,} {parts}, which is no power of two",
    cause="A matrix on n wires has 2^n rows, and a state of n wires has 2^n amplitudes.",
    remedy="Pad a state with zeros, and a matrix with an identity block.",
)
NOT_SQUARE = Message(
    "E0541",
    RunError,
    "the matrix is not square: it has {rows:,} row(s), and row {row} has length {length:,}",
    cause="A row given to `unitary` is longer or shorter than the list of rows. Rows are counted from 0.",
    remedy="Give each row one entry for each row. A complex entry is one pair, `(re, im)`.",
)
NOT_UNITARY = Message(
    "E0542",
    RunError,
    "the matrix is not unitary: U†U differs from the identity by {distance:.3g}, and {tolerance:g} is allowed",
    cause="The columns given to `unitary` are not orthonormal. A factor may be missing, or digits.",
    remedy="Compute the entries, as in `1 / sqrt 2`, or write them with at least seven decimals.",
)
ZERO_AMPLITUDES = Message(
    "E0543",
    RunError,
    "every amplitude is 0, so `prepare` cannot normalise them",
    cause="The zero vector is no state.",
    remedy="Give at least one amplitude that is not 0.",
)
MATRIX_TOO_WIDE = Message(
    "E0544",
    LimitError,
    "this `{kind}` needs {wires} wires, and the limit is {limit}",
    cause="The list given to `unitary` or `prepare` is too long, or the matrices of `kraus` are too large.",
    remedy="Build the circuit from smaller parts.",
)
ROOT_TOO_WIDE = Message(
    "E0545",
    LimitError,
    "a fractional power needs the matrix of this gate of {wires} wires, and the limit is {limit}",
    cause="OpenQASM's `pow` with an exponent that is not whole is applied to a very wide gate.",
    remedy="Write the root as gates. Controls that are given with `ctrl @` do not count.",
)
NOT_A_CHANNELS_PROBABILITY = Message(
    "E0560",
    RunError,
    "`{channel}` needs a probability from 0 to 1, not {probability}",
    cause="A parameter of a channel is below 0 or above 1, perhaps only by a rounding error.",
    remedy="Write 1% as `0.01`. Hold a computed one within bounds: `min 1 (max 0 p)`.",
)
PROBABILITIES_PAST_ONE = Message(
    "E0561",
    RunError,
    "the probabilities of `{channel}` add up to {total:.13g}, which is more than 1",
    cause="At most one of the three errors happens, so their probabilities may add up to 1 at most.",
    remedy="Lower them. For errors that happen independently, write `BitFlip p :: PhaseFlip q`.",
)
MISSHAPEN_KRAUS = Message(
    "E0562",
    RunError,
    "`kraus` needs square matrices of one size, but {fault}",
    cause="The Kraus operators of a channel on n wires are one or more matrices, each with 2^n rows of 2^n entries. "
    "Matrices and rows are counted from 0.",
    remedy="Give each row one entry for each row. A complex entry is one pair, `(re, im)`.",
)
TRACE_NOT_KEPT = Message(
    "E0563",
    RunError,
    "the matrices do not keep the trace: the sum of K†K differs from the identity by {distance:.3g}, "
    "and {tolerance:g} is allowed",
    cause="The probabilities of the operators given to `kraus` do not add up to 1 for every state. "
    "One may be missing, or a square root.",
    remedy="Multiply an operator that has probability `p` by `sqrt p`, and list the one for no error too.",
)
NEEDS_GATES = Message(
    "E0564",
    RunError,
    "`{operation}` needs a circuit without noise, but this has the channel `{channel}`",
    cause="A channel has no inverse, controlled form, matrix or statevector.",
    remedy="Apply the operation to the gates alone, and add the noise to what it gives.",
)
NOISE_IN_FUNCTOR = Message(
    "E0565",
    RunError,
    "cannot apply the channel `{channel}` inside {functor}",
    hint="only gates can be recorded, undone or controlled",
    cause="The command of `adjoint`, `controlled` or `circuit`, or the first of `within`, applies a channel.",
    remedy="Apply the noise before or after it, or in the second command of a `within`.",
)
UNSHARED_CHANNEL = Message(
    "E0570",
    LimitError,
    "shots and exact runs cannot follow this channel on a wide register, as that is held here",
    cause="A channel that is no mixture of Pauli gates came to a wide state that takes it for one run at a time.",
    remedy="Pass the channel itself as an argument, or write it in the program, and leave the method to `auto`.",
)

UNMATCHED_MODEL = Message(
    "W0570",
    WARNING,
    "the noise model has no errors for any gate, measurement or reset of this run",
    cause="The model names other gates or other qubits than those that the program used, so it changed nothing.",
    remedy="Write the program in the model's gates and on its qubits, as transpiling for its device does.",
    is_advice=True,
)
NOISY_RESETTING_GATE = Message(
    "E0571",
    InputError,
    "the noise model has errors for the gate `{gate}`, which has a reset in its body; that is not supported",
    hint="write the resets outside the gate, or take its errors out of the model",
    cause="A gate of OpenQASM 2 that resets runs as its statements, so errors on the gate itself would be lost.",
    remedy="Follow the hint. The gates in its body then get their own errors.",
)
TOO_OLD_FOR_NOISE = Message(
    "E0572",
    InputError,
    "this bytecode of an OpenQASM file is too old to run under a noise model",
    hint="compile the file again",
    cause="Format 1 keeps neither the names of the file's gates nor the numbers of its qubits, which a model needs.",
    remedy="Compile the OpenQASM file again, or run it from its source.",
)
UNMATCHED_GATES = Message(
    "W0571",
    WARNING,
    "the noise model has errors for gates, but for none of this run's, such as {gates}",
    hint="only its measurements or resets had noise; transpile the circuit for the model's device",
    cause="The model names other gates or other qubits than those that the program used, so the result is too good.",
    remedy="Write the program in the model's gates and on its qubits, as transpiling for its device does.",
    is_advice=True,
)
WRONG_WIDTH = Message(
    "W0520",
    WARNING,
    "a circuit of width {width} does nothing to a register of {qubits} qubit(s)",
    hint="the widths must be equal; choose wires with a view, as in `r[0] <| H`",
    cause="`<|` was given a circuit and a register of different widths, and left the register as it was.",
    remedy="Apply the circuit to a view of its width, as in `r[0] <| H`, or widen it with `|| idle n`.",
)
WRAPPED = Message(
    "W0521",
    WARNING,
    "`meas^{count}` on {qubits} qubit(s) wraps round and measures {measured}",
    hint="`measure r` measures every qubit",
    cause="The count of `meas^k` is above the register's size `n`, so `k % (n + 1)` qubits were measured, as the "
    "paper defines.",
    remedy="Give a count of at most `rsize r`, or write `measure r` for every qubit.",
)
TRUNCATED = Message(
    "W0550",
    WARNING,
    "bonds were cut, so the result is approximate, with an estimated fidelity of {fidelity}",
    hint="many small cuts can do far more harm than the estimate says; raise --max-bond until the result stays",
    cause="A matrix product needed a bond over `--max-bond`, and lost its smallest parts. The estimate is of the "
    "squared overlap with the true state, and is the lowest of any state in the run.",
    remedy="Raise `--max-bond` until the result no longer changes, or leave it out for an exact result.",
    is_advice=True,
)

NAT_TOO_LARGE = Message(
    "E0601",
    LimitError,
    "a number would have more than {limit} bits",
    cause="The result of an operation such as `pow`, `shl` or `*` is past the limit on the size of a `Nat` or `Int`.",
    remedy="Reduce as you go: write `powmod a b m` for `pow a b % m`.",
)
STACK_FULL = Message(
    "E0602",
    LimitError,
    "the stack is full, at {size}",
    hint="is there a recursion that never ends? `if` takes its first branch on 0",
    cause="Unfinished calls have reached the limit on the stack or on memory. Most often a recursion never ends.",
    remedy="Check the base case, remembering that `if` takes its first branch on 0. "
    "Write a very deep recursion as a loop.",
)
STEP_LIMIT = Message(
    "E0603",
    LimitError,
    "the limit of {limit} steps was reached",
    hint="raise it with --max-steps",
    cause="The run took more [steps](limits.md#what---max-steps-counts) than `--max-steps` allows.",
    remedy="Raise or drop `--max-steps`, or look for a loop that never ends.",
)
OUT_OF_MEMORY = Message(
    "E0604",
    LimitError,
    "{what} needs {needed}, and {free} can be had",
    hint="the limit is --max-memory",
    cause="Data such as an array, a circuit, a table or a saved state does not fit in what is left of the [memory "
    "limit](limits.md#what---max-memory-counts).",
    remedy="Raise `--max-memory` if the machine has more, or make that data smaller.",
)
REGISTER_TOO_LARGE = Message(
    "E0605",
    LimitError,
    "a register of {qubits} qubits needs {needed}, and {free} can be had",
    hint="each qubit doubles a statevector; --precision single halves it, and --max-memory sets the limit. "
    "Without --method dense, a register with structure takes far less",
    cause="The statevector does not fit in memory beside the other live data. "
    "For `n` qubits it takes 16 × 2^n bytes in double precision.",
    remedy="Use fewer qubits or `--precision single`, raise `--max-memory`, or share the register among machines "
    "with `--distributed`.",
)
CIRCUIT_TOO_WIDE = Message(
    "E0606",
    LimitError,
    "a circuit would have more than {limit} wires",
    cause="`||`, `copies`, `idle`, `place` or `control` would make a circuit that is past the limit on width.",
    remedy="Check the count or width that is given. It may be a number of states where a number of wires is meant.",
)
CIRCUIT_TOO_LONG = Message(
    "E0607",
    LimitError,
    "the circuit has more than {limit} gates, too many to apply",
    cause="With its repeated and shared parts unfolded, the circuit given to `<|` is past the limit on gates.",
    remedy="Lower the counts of `repeat`. For a power of a rotation, multiply its angle.",
)
COUNT_TOO_LARGE = Message(
    "E0608",
    LimitError,
    "a circuit cannot be repeated 2^62 times or more",
    cause="The count of `repeat` or `copies` is too large for the machine to hold in a circuit.",
    remedy="Lower the count. For a power of a rotation, multiply its angle.",
)
TABLE_TOO_WIDE = Message(
    "E0609",
    LimitError,
    "a table over {wires} wires is too wide; the limit is {limit}",
    cause="`oracle`, `phase_oracle` or `permutation` has too many input or output wires. "
    "It lists its function's value for every input.",
    remedy="Split the function into tables over fewer wires, or build it from gates.",
)
ARRAY_TOO_LONG = Message(
    "E0610",
    LimitError,
    "an array of {length} variables is too long; the limit is {limit} in all",
    cause="This array, together with the others that are live, is past the limit on variables.",
    remedy="Make the arrays shorter, or end the scope of one before making the next.",
)
TOO_MANY_ARGUMENTS = Message(
    "E0611",
    LimitError,
    "a function is given more than {limit} arguments at once",
    cause="Too many arguments wait for one function, in a single call or piled up by partial applications.",
    remedy="Pass the data in an array, or as a function of an index.",
)
TOO_MUCH_CODE = Message(
    "E0612",
    LimitError,
    "the program compiles to more than {limit} instructions",
    cause="The bytecode of the program, with its imports and arguments, is past the limit on length.",
    remedy="Replace repeated text with loops and functions.",
)
FRAME_TOO_LARGE = Message(
    "E0613",
    LimitError,
    "a function has more than {limit} names in scope at once",
    cause="The names and intermediate values of one function do not fit in a stack frame, as may happen in "
    "generated code.",
    remedy="Split the function into several `def`s, or keep the values in an array.",
)
NO_MEMORY = Message(
    "E0614",
    LimitError,
    "the system has no more memory to give",
    cause="The system refused an allocation during the run, although the program's data was within `--max-memory`.",
    remedy="Free some memory, raise the limit of the container or of `ulimit -v`, or run a smaller problem.",
)
TOO_MANY_OUTCOMES = Message(
    "E0615",
    LimitError,
    "this measurement has more outcomes than memory can list",
    hint="measure fewer qubits, or use --shots",
    cause="Memory ran out while the possible outcomes of one measurement were being listed. "
    "`k` qubits can have 2^k of them.",
    remedy=SEE_HINT,
)
REGISTER_TOO_WIDE = Message(
    "E0616",
    LimitError,
    "a register would have more than {limit} qubits",
    cause="The size given to `qnew` is past the limit on a register's width, whatever memory there is.",
    remedy="Check the size. It may be a number of states where a number of qubits is meant.",
)

DAMAGED = Message(
    "E0701",
    InputError,
    "{name} is damaged: {reason}",
    hint="compile it again from its source",
    cause="The bytecode was cut short or changed after it was compiled. "
    "That is found on loading it, or when a bad instruction runs.",
    remedy=SEE_HINT,
)
NOT_BYTECODE = Message(
    "E0702",
    InputError,
    "{name} is not IQu bytecode",
    hint="`iquvm run` takes source, and `iquvm compile` makes bytecode",
    cause="A file that was given to `iquvm exec`, or whose name ends in `.iqub`, does not start with the bytecode "
    "header.",
    remedy="Run source with `iquvm run`, from a file that is not named `.iqub`, or make bytecode with `iquvm compile`.",
)
NEWER_FORMAT = Message(
    "E0703",
    InputError,
    "{name} was written by a newer release of iquvm, in format {version}; this one reads up to format {known}",
    hint="upgrade iquvm, or compile it again from its source",
    cause="The file's [format version](bytecode.md) is above any that this release knows. "
    "Older formats are still read.",
    remedy=SEE_HINT,
)

TOO_INTRICATE = Message(
    "E0904",
    LimitError,
    "the circuit is both too wide and too long for its depth to be found",
    cause="`Circuit.depth` ran out of steps on a circuit with many wires and many repeated or shared parts.",
    remedy="Find the depth of a smaller instance or of one part. `gate_counts` still works.",
)
TOO_MANY_GATES = Message(
    "E0901",
    LimitError,
    "the circuit has {count} gates, and at most {limit:,} can be applied one by one",
    cause="`Circuit.unitary`, `Circuit.statevector` and `equiv` unfold every repeated part, and this circuit is "
    "too long for that.",
    remedy="Lower the counts of `repeat`, or work on the repeated part alone.",
)
TOO_WIDE_TO_SIMULATE = Message(
    "E0903",
    LimitError,
    "{what} of {wires} wires needs {needed} of memory, and {available} is available",
    cause="`Circuit.statevector`, `Circuit.unitary` or `equiv` needs several dense arrays at once. "
    "On `n` wires a state has 2^n entries, and a unitary 4^n.",
    remedy="Use fewer wires, or ask for the statevector in place of the unitary. "
    "For `equiv`, raise `--max-memory` if the machine has more.",
)
