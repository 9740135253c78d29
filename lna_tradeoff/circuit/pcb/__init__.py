"""What a design says about its board: layout rules, stack-up, and packages."""
