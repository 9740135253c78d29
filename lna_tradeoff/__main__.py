"""`python -m lna_tradeoff`."""

from lna_tradeoff.cli.main import main

if __name__ == "__main__":
    main(prog_name="lna-tradeoff")
