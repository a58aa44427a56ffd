"""From the kernel language to LLVM's IR, as text."""
