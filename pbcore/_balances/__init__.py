"""What the plugins of balances share: physics, weights, fluids and `Balance`."""
