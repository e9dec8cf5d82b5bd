"""`make install`, the tarball and the .deb, each used from outside the checkout."""

import shutil
import subprocess
from pathlib import Path

from support import DOUBLE_FREE, OLD_FINDINGS, Outside, clangs, findings, make, package

# Installs into a private view of the system, which ends with the shell.
PRIVATE_SYSTEM = """
mkdir layers && mount -t tmpfs none layers
for top in usr etc var; do
    mkdir -p layers/$top/{upper,work}
    mount -t overlay -o lowerdir=/$top,upperdir=layers/$top/upper,workdir=layers/$top/work none /$top
done
"""


class Install(Outside):
    def compile_with(self, clang: str, plugin: str) -> str:
        (self.home / "twice.c").write_text(DOUBLE_FREE)
        return f"{clang} -fplugin='{plugin}' -fpass-plugin='{plugin}' -c twice.c"

    def assert_works(self, prefix: Path) -> None:
        self.put_on_path(prefix / "bin")
        self.assert_finds_the_old_bugs()
        for clang in clangs():
            self.assertIn(
                "[double-free]",
                self.without_checkout(self.compile_with(clang, f"{prefix}/lib/libcatapult.so")),
            )

        with (self.home / "shop/CMakeLists.txt").open("a") as lists:
            lists.write("find_package(Catapult 0.1 REQUIRED)\ncatapult_enable(shop)\n")
        self.without_checkout(f"CC={clangs()[0]} cmake -S shop -B build && cmake --build build -t catapult-report")
        self.assertEqual(findings(self.home / "build/catapult.sarif"), OLD_FINDINGS)

        self.assertIn("check", self.without_checkout(f"man -M '{prefix}/share/man' catapult"))
        completed = self.without_checkout(
            f"source '{prefix}/share/bash-completion/completions/catapult'\n"
            "COMP_WORDS=(catapult check --base) COMP_CWORD=2\n"
            '_catapult catapult --base check; echo "${COMPREPLY[@]}"'
        )
        self.assertEqual(completed, "--baseline\n")
        [zsh] = prefix.glob("share/zsh/*/_catapult")
        self.assertTrue(zsh.read_text().startswith("#compdef catapult"))
        self.assertIn(
            "-l baseline",
            (prefix / "share/fish/vendor_completions.d/catapult.fish").read_text(),
        )

    def test_a_staged_install_works_wherever_it_is_moved(self) -> None:
        make("install", f"DESTDIR={self.home}/the stage", "PREFIX=/opt/catapult")
        self.assert_works(Path(shutil.move(self.home / "the stage/opt/catapult", self.home / "my tools")))

    def test_uninstall_leaves_only_the_files_of_others(self) -> None:
        make("install", f"PREFIX={self.home}")
        (self.home / "bin/other").touch()
        make("uninstall", f"PREFIX={self.home}")
        self.assertEqual([path.name for path in self.home.rglob("*") if path.is_file()], ["other"])

    def test_the_tarball_works_where_it_is_unpacked(self) -> None:
        self.shell(f"tar xf {package('*.tar.gz')}")
        [prefix] = self.home.glob("catapult-*")
        self.assert_works(prefix)

    def test_the_deb_holds_a_working_tree_on_the_path_of_the_loader(self) -> None:
        self.assertIn("libz3", self.shell(f"dpkg-deb --field {package('*.deb')} Depends"))
        self.shell(f"dpkg-deb --extract {package('*.deb')} root")
        self.assertIn(" /usr/lib (system search path)", self.shell("ld.so --help"))
        self.put_on_path(self.home / "root/usr/bin")
        self.assert_finds_the_old_bugs()

    def test_the_bare_name_resolves_once_dpkg_has_installed_it(self) -> None:
        unshare = ("unshare", "--mount")
        probe = subprocess.run(
            [*unshare, "bash", "-e", "-c", PRIVATE_SYSTEM],
            cwd=self.home,
            capture_output=True,
            check=False,
        )
        if probe.returncode != 0:
            self.skipTest("it takes root, and leave to mount, to install into a private view of the system")
        (self.home / "layers").rmdir()
        compile_it = self.compile_with(clangs()[0], "libcatapult.so")
        purge = "dpkg --purge catapult\ntest ! -e /usr/lib/libcatapult.so"
        script = f"dpkg --install {package('*.deb')}\n{compile_it}\n{purge}"
        self.assertIn("[double-free]", self.shell(PRIVATE_SYSTEM + script, under=unshare))
