"""What all the rest uses: errors, options, stopping, packing."""
