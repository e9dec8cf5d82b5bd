"""Prints how much memory each further C++ unit costs that uses the same templates. Run `make` first."""

import argparse
import tempfile
from pathlib import Path

from bench.process import measure

HEADER = """
#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

struct Item { std::string name; std::vector<int> sizes; };
"""

SOURCE = """
#include "item.h"

int unitNUMBER(const std::vector<std::string> &names, const std::function<int(const Item &)> &weigh) {
  std::map<std::string, std::shared_ptr<Item>> items;
  std::unordered_map<int, std::string> by_weight;
  std::vector<int> weights;
  for (const auto &name : names) {
    auto item = items[name] = std::make_shared<Item>(Item{name, {NUMBER}});
    weights.push_back(weigh(*item));
    by_weight[weights.back()] = name + ".";
  }
  std::sort(weights.begin(), weights.end());
  return weights.empty() ? 0 : by_weight[weights[0]].size();
}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[1] / "target/release")
    parser.add_argument("--clang", default="clang++-22")
    parser.add_argument("--units", type=int, nargs=2, default=[10, 60], metavar=("FEW", "MANY"))
    options = parser.parse_args()
    few, many = options.units
    plugin, catapult = (options.build.resolve() / name for name in ("libcatapult.so", "catapult"))

    with tempfile.TemporaryDirectory() as name:
        folder, peaks = Path(name), []
        (folder / "item.h").write_text(HEADER)
        for number in range(1, many + 1):
            source = folder / f"unit{number}.cpp"
            source.write_text(SOURCE.replace("NUMBER", str(number)))
            flags = [f"-fplugin={plugin}", f"-fpass-plugin={plugin}", "-c", "-emit-llvm"]
            measure([options.clang, *flags, source], folder, {"CATAPULT_FACTS_ONLY": "1"})
            if number in (few, many):
                peaks.append(measure([catapult, "report", "--no-cache", "--exit-zero", "-j1"], folder).peak_mib)
                print(f"{number} units: {peaks[-1]:.1f} MiB", flush=True)
    print(f"each further unit: {(peaks[1] - peaks[0]) / (many - few):.3f} MiB")


if __name__ == "__main__":
    main()
