"""`python -m pysizing` runs the command line."""

from pysizing.cli import main

if __name__ == "__main__":
    main()
