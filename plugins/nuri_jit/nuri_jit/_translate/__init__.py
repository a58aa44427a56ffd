"""From a computation's Python functions to the kernel language.

collect   `sources` finds each function's syntax tree, and `inputs` the data that it refers to.
infer     `inference` holds what is known of each variable and container. Lowering is repeated
          until that no longer changes.
lower     `statements` and `expressions` walk the trees. Each kind of `Value` writes the code for
          its own operations. `protocol` fits the functions to what the strategies call.

Whatever would raise in Python, or might differ from it, becomes `raise Fallback`. Whatever has no
translation raises `Refusal`. No text or data of the user's is ever written into the code.
"""
