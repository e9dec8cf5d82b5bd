"""`cargo install --git`, from a clone of the last commit that is gone by the time the program runs."""

import shutil

from support import CHECKOUT, Outside


class CargoInstall(Outside):
    def test_the_program_alone_finds_bugs(self) -> None:
        self.shell(f"git clone --quiet '{CHECKOUT}' clone")
        self.shell(f"cargo install --locked --git file://{self.home}/clone --root root --target-dir built catapult-cli")
        for folder in ("clone", "built"):
            shutil.rmtree(self.home / folder)
        self.variables["XDG_CACHE_HOME"] = str(self.home / "cache")
        self.put_on_path(self.home / "root/bin")
        self.assert_finds_the_old_bugs()
