"""Many runs and their statistics: how many drones to buy, and where to base them."""
