"""Measurements of Catapult on real programs. `python3 -m bench --help` lists them."""
