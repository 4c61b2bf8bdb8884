"""`python -m tasp`."""

from tasp.cli import main

if __name__ == "__main__":
    main()
