"""What can be wrong with a model of Aer's."""

from ...diagnostics.errors import InputError, Message

BAD_MODEL = Message(
    "E1101",
    InputError,
    "in the noise model, {place} {problem}",
    cause="The model is not as Aer's `NoiseModel.to_dict` writes one. An error's qubits and matrices are checked only "
    "when a run needs that error.",
    remedy="Mend the part that the message names, or write the file again with "
    "`json.dump(model.to_dict(serializable=True), file)`.",
)
UNSUPPORTED = Message(
    "E1102",
    InputError,
    "in the noise model, {place} {what}, which is not supported",
    hint="{advice}",
    cause="The model has noise that iquvm cannot apply, and a run without it would give a wrong result. "
    "[The limits](noise.md#limits) list the kinds.",
    remedy="Follow the hint, or take that error out of the model.",
)
ERROR_TOO_WIDE = Message(
    "E1103",
    InputError,
    "in the noise model, {place} is an error on {width} qubits, but `{gate}` acts on {qubits}",
    cause="An error is wider than the gate, measurement or reset that it goes with.",
    remedy="Give the error as many qubits as the gate has. One with fewer acts on the gate's first qubits.",
)
NOISY_DELAYS = Message(
    "E1104",
    InputError,
    "the program has a `delay`, and the noise model has noise for delays, which is not supported",
    hint="write channels or `id` gates in place of the delays, or take that noise out of the model",
    cause="The model has an error on `delay`, or a pass such as the relaxation that `NoiseModel.from_backend` adds. "
    "Delays take no time in a run, so that noise would be lost.",
    remedy="Follow the hint. A model's `to_dict()` has no passes, so with that the delays are without noise.",
)
