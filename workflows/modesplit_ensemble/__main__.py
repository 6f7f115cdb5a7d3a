"""`python -m modesplit_ensemble`: the `modesplit` command of exactly this Python."""

from modesplit_ensemble.cli import main

if __name__ == "__main__":
    main()
